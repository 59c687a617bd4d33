"""Reports and templates: what stands between the orders, and orders on several rows."""

import time

from tests.app.exports.cases import cases, check
from tests.app.exports.files import refusal


@cases("""
Customer,Order,Date,Due Date,Hours,Amount|Elm,1,@,4,500|Elm,2,@,6,900|Elm,,,,10,1400|Fir,3,@,1,90|Fir,,,,1,90 => 11 1490
Kunde;Auftrag;Datum;Termin;Stunden;Betrag|Elm;1;@;4;500|Elm;2;@;6;900|Elm Ergebnis;;@;10;1400|Gesamtergebnis;;@;10;1400
   => 10 1400
Client;Commande;Date;Livraison;Heures;Montant|Elm;1;@;4;500|Sous-total Elm;;;;4;500|Total général;;;;4;500 => 4 500
,Order,Date,Due Date,Hours,Amount|,1,@,4,500|,2,@,6,900|*,,,,10,1400|,3,@,1,90|*,,,,1,90|**,,,,11,1490 => 11 1490
Order,Date,Due Date,Hours,Amount|Elm (2),,,10,1400|S1,@,4,500|S2,@,6,900|Fir (1),,,1,90|S3,@,1,90 => 11 1490
Order,Date,Due Date,Hours,Amount|March 2026 (2),@,10,1400|S1,@,4,500|S2,@,6,900 => 10 1400
Date,Due Date,Hours,Amount|@,4,500|@,6,900|,,10,1400 => 10 1400
Order,Date,Due Date,Hours,Amount|1,@,4,500|2,@,6,900|2 orders,,,10,1400 => 10 1400
Order,Date,Due Date,Hours,Amount|1,@,4,500|2,@,6,900|2,,,10,1400 => 10 1400
Customer,Order,Date,Due Date,Hours,Amount|Total,1,@,4,500|Elm,2,@,6,900|Total SA,3,@,10,1400 => 20 2800
Order,Due Date,Hours|1,~,4|2,~,6|3,~,10 => 20
Open Sales Orders|As of Dec 1||,Num,Ship Date,Hours|Elm|,1301,~,4|Total for Elm,,,4|TOTAL,,,4|Tuesday 09:14 AM => 4
Job,Due Date,Hours|-----,-----,-----|Customer: Elm|J1,~,4|Page 1 of 2|Job,Due Date,Hours|J2,~,6|,,=====|,,10 => 10
Job,Due Date,Hours|Open|J1,~,4|Completed|J2,~,6 => 4
Job,Due Date,Hours|J1,~,4|J2,~,6|(2 rows affected) => 10
Job,Due Date,Hours|J1,~,4|J2,~,6|Printed on,2026-12-01, => 10
Job,Due Date,Hours|Required,YYYY-MM-DD,Number|J1,~,4 => 4
Job,Due Date,Work|,,min|J1,~,90 => 1.5
ID,Delivery Date,Hours|name,delivery_date,hours|Start entering data below this line|J1,~,4 => 4
Job,Due,Est.|No.,Date,Hours|J1,~,4 => 4
Job,Due Date,Hours|Example,~,99|J1,~,4 => !Example
J1,~,4|J2,~,6 => 10 => columns=order_id:%231,due_date:%232,workload:%233
J1,~,4|J2,~,6 => !no headings
Open orders|J1,~,4|J2,~,6 => 10 => columns=order_id:%231,due_date:%232,workload:%233
Job,Date,Due Date,Hours,Amount|1,@,4,500|2,@,6,900|Summe März,@,10,1400 => 10 1400
Month,Job,Date,Due Date,Hours,Amount|March,1,@,4,500|March,2,@,6,900|March,,@,10,1400 => 10 1400
Date,Due Date,Customer,Hours,Amount|@,Elm,4,500|@,Elm,6,900|@,Elm Total,10,1400|@,Total,10,1400 => 10 1400
""")
def test_only_orders_count(case):
    check(case)


@cases("""
Order,Date,Due Date,Item,Hours,Amount|S1,@,Pin,4,500|,,,Cap,4,500|S2,@,Rod,2,400 => 10 1400
Order,Date,Due Date,Item,Hours,Amount|S1,@,Pin,1,100|,,,Cap,2,200|,,,Rod,3,300 => 6 600
Order,Date,Due Date,Hours,Amount|S1,@,4,500|,,,5,800|S2,@,1,100 => 10 1400
Order,Date,Due Date,Total,Order Lines/Product,Order Lines/Hours|S1,@,1300,Pin,4|,,,,Cap,5|S2,@,100,Rod,1 => 10 1400
ID,Date,Delivery Date,Item Code (Items),Hours (Items),Amount (Items)|S1,@,Pin,4,500|,,,Cap,6,900 => 10 1400
Auftragsreferenz;Auftragsdatum;Lieferdatum;Auftragspositionen/Stunden;Auftragspositionen/Zwischensumme|S1;@;4;500
  |;;;5;800|S2;@;1;100 => 10 1400
Référence;Date;Livraison;Lignes de commande/Heures;Lignes de commande/Sous-total|S1;@;4;500|;;;5;800|S2;@;1;100
   => 10 1400
Order,Date,Due Date,Item,Hours,Amount|S1,@,,,|,,,Pin,4,500|,,,Cap,6,900 => 10 1400
Order,Date,Due Date,Item,Hours,Amount|S1,@,,10,1400|,,,Pin,4,500|,,,Cap,6,900 => 10 1400
Order,Due Date,Status,Item,Hours|S1,~,Done,Pin,4|,,,Cap,5|S2,~,Open,Rod,1|,,,Nut,2 => 3
Order,Item,Due Date,Hours|S1,10,~,4|S1,20,~,4|S2,10,~,2 => 10 !once_per_order
Order,Due Date,Work Centre,Hours,Wait Days|S1,~,saw,4,1e999|S2,~,saw,1, => 1 !1e999
Order,Date,Due Date,Item,Hours,Amount|S1,@,Pin,4,|,,,Cap,6,900 => 10 900 !nothing under
Order,Due Date,Hours|S1,~,4|S1,~,5|S2,~,1 => 10
Order,Pos,Due Date,Hours,Status|S1,1,~,4,Delivered|S1,2,~,5,Open => 5
Job,Op,Due Date,Hours|S1,10,~,4|S2,10,~,1|S1,20,~,5 => 10
Auftrag;Pos;Datum;Termin;Stunden;Auftragswert|1;1;@;4;1300|1;2;@;5;1300|2;1;@;1;100 => 10 1400
ID,Date,Delivery Date,Hours,Amount,Net Total|A,@,4,500,1300|A,@,5,800,1300|B,@,1,100,100 => 10 1400 !several rows
ID,Date,Delivery Date,Hours,Subtotal,Untaxed Amount|A,@,4,500,1300|A,@,5,800,1300|B,@,1,100,100 => 10 1400 !rows
Job,Op,Date,Due Date,Hours,Total_Price|1,10,@,4,1300|1,20,@,4,1300|2,10,@,2,100 => !once_per_order
Order,Line,Date,Due Date,Hours,Line Amount|1,1,@,4,500|1,2,@,6,500 => 10 1000 !several rows
Date,Due Date,Customer,Hours,Order Total|@,Elm,4,1400|@,Elm,6,1400 => !Order Total
Job,Date,Due Date,Item,Hours,Amount|1,@,Pin,4,500|1,@,Cap,6,900|1,@,Order total,10,1400 => 10 1400 !several rows
Job,Date,Due Date,Item,Hours,Amount|1,@,Pin,4,500|,,,Cap,6,900|,,,Job total,10,1400|,,,VAT 20%,,280 => 10 1400
Job,Date,Due Date,Item,Hours,Amount|1,@,Pin,4,500|,,,Freight,,40 => 4 540 !no workload
Job,Date,Due Date,Item,Hours,Amount|1,@,Pin,4,500|〃,〃,〃,Cap,6,900 => !line
""")
def test_an_order_may_have_several_rows(case):
    check(case)


def test_a_wide_table_of_rival_columns_is_refused_quickly():
    prices = ",".join(str(1000 + 7 * column) for column in range(480))
    data = f"Order Date,Due Date,Hours{',Price' * 480}\n" + f"2026-03-02,2026-03-27,4,{prices}\n" * 20
    started = time.process_time()
    assert "could be the price" in str(refusal(data))
    assert time.process_time() - started < 3
