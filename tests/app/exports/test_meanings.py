"""Columns are chosen by their headings and their arithmetic, as several systems and languages write them."""

from tests.app.exports.cases import cases, check


@cases("""
Sales Document,Document Date,Requested Deliv.Date,Hours,Net Value (Item)|1,@,4,500 => 4 500
Sales Document,Created On,Req.dlv.dt,Work (H),Net value|1,@,4,500 => 4 500
Order,Basic start date,Created on,Basic finish date,Hours,Net value|1,2026-03-09,@,4,500 => 4 500
Verkaufsbeleg;Belegdatum;Wunschlieferdatum;Arbeitsstunden;Nettowert|1;@;4;500 => 4 500
Auftragsreferenz;Erstellungsdatum;Voraussichtliches Datum;Stunden;Nettobetrag|S1;@;4;500 => 4 500
Auftrag;Auftragseingang;Fertigstellungstermin;Planstunden;Auftragssumme|S1;@;4;500 => 4 500
AB-Nr.;Bestelldatum;Liefer-KW;Sollstunden;Gesamtpreis netto|S1;2026-03-02;13;4;500 => 4 500
Référence de la commande;Date de création;Date prévue;Nombre d'heures;Montant hors taxes|S1;@;4;500 => 4 500
N° OF;Date commande;Délai de livraison;Heures prévues;CA HT|S1;@;4;500 => 4 500
Referencia del pedido;Fecha de creación;Fecha prevista;Horas estimadas;Base imponible|S1;@;4;500 => 4 500
Nº pedido;Fecha pedido;Fecha entrega requerida;Horas de máquina;Importe sin IVA|S1;@;4;500 => 4 500
Order Number,Confirmation Date,Commitment Date,Allocated Hours,Amount Untaxed|S1,@,4,500 => 4 500
ID,Transaction Date,Delivery Date,Total Hours,Net Total (Company Currency)|S1,@,4,500 => 4 500
Job,Order_Date,Sched_End,Est_Total_Hrs,Act_Total_Hrs,Total_Price|1,@,4,5,500 => 4 500
Job #,Date Entered,Date Needed,Shop Hours,Contract Value|1,@,4,500 => 4 500
Job,Date In,Target Date,No. of Hours,Sell Price|1,@,4,500 => 4 500
S.O. No.,Order Placed,Ship Date,Man-hours,Invoice Amount|1,@,4,500 => 4 500
Reference,Scheduled Date,Hours|MO1,~,4 => 4
Prod. Order No.,Ending Date,Expected Capacity Need (Hours)|1,~,4 => 4
Fertigungsauftrag;Eckendtermin;Vorgabezeit (Std.)|1;~;4 => 4
Num,Ship Date,Hours|1301,~,4|1302,~,6 => 10
No.,Shipment Date,Hours|1,~,4|2,~,6 => 10
Orden de fabricación;Fecha límite;Horas|1;~;4 => 4
Ordre de fabrication;Date d'échéance;Charge (h)|1;~;4 => 4
""")
def test_ordinary_headings_are_known(case):
    check(case)


@cases("""
Job,Order Date,Due Date,Hours,Qty,Rate,Amount|1,@,4,40,12.5,500|2,@,6,3,300,900 => 10 1400
Num,Date,Ship Date,Hours,Qty,Sales Price,Amount,Balance|1,@,4,40,12.5,500,500|2,@,6,3,300,900,1400 => 10 1400
Auftrag;Datum;Termin;Stunden;Menge;Preis;Gesamt|1;@;4;40;12,50;500|2;@;6;3;300;900 => 10 1400
Auftrag;Datum;Termin;Stunden;Menge;EP;GP|1;@;4;40;12,50;500|2;@;6;3;300;900 => 10 1400
Commande;Date;Livraison;Heures;Qté;PU HT;Total HT|1;@;4;40;12,50;500|2;@;6;3;300;900 => 10 1400
Commande;Date;Livraison;Heures;Qté;P.U. HT|1;@;4;40;12,50|2;@;6;3;300 => 10 1400
Pedido;Fecha;Entrega;Horas;Cantidad;Precio;% Dto.;Importe|1;@;4;40;12,50;10;450|2;@;6;3;300;0;900 => 10 1350
Job,Order Date,Due Date,Hours,Qty,Price,Total|1,@,4,1,500,500|2,@,6,3,300,900 => 10 1400
Job,Order Date,Due Date,Hours,Qty,Price,Amount|1,@,4,1,500,500|2,@,6,1,900,900 => 10 1400
Job,Order Date,Due Date,Hours,Qty,Price Each|1,@,4,40,12.5|2,@,6,3,300 => 10 1400
Job,Order Date,Due Date,Hours,Qty,Unit Price|1,@,4,5,100|2,@,6,9,100 => 10 1400
Job,Order Date,Due Date,Hours,Qty,price_unit|1,@,4,5,100|2,@,6,9,100 => 10 1400
Job,Order Date,Due Date,Hours,Hourly Rate|1,@,4,125|2,@,6,150 => 10 1400
Job,Order Date,Due Date,Hours,Qty,Price per Hour|1,@,4,7,125|2,@,6,9,150 => 10 1400
Auftrag;Datum;Termin;Stunden;Stundensatz|1;@;4;125|2;@;6;150 => 10 1400
Job,Order Date,Due Date,Hours,Price (per hour)|1,@,4,125|2,@,6,150 => 10 1400
Job,Order Date,Due Date,Hours,Rate|1,@,4,125|2,@,6,150 => !'Rate'
Job,Order Date,Due Date,Hours,Unit Price|1,@,4,125|2,@,6,150 => !'Unit Price'
Job,Order Date,Due Date,Hours,Qty,Price|1,@,4,40,12.5|2,@,6,3,300 => !'Price'
Order,Order Date,Due Date,Hours,Order Quantity,Net Price,Per|1,@,4,400,125,100|2,@,6,3,300,1 => 10 1400
Order,Order Date,Due Date,Hours,Order Quantity,Net Price,Per,Net Value|1,@,4,400,125,100,500|2,@,6,3,300,1,900
   => 10 1400
No.,Order Date,Shipment Date,Hours,Quantity,Unit Price Excl. VAT,Line Discount %|7,@,4,40,12.5,10|9,@,6,3,300,
   => 10 1350
Job,Order Date,Due Date,Hours,Qty,Unit Price,Total|1,@,4,40,12.5,600|2,@,6,3,300,1080 => !'Total'
Job,Order Date,Due Date,Hours,Qty,Unit Price,Order Total|1,@,4,40,12.5,1400|1,@,6,3,300,1400 => 10 1400
Job,Date,Due Date,Hours,Qty,Price,Line Value|1,@,4,40,12.5,500 => 4 500
Job,Date,Due Date,Hours,Qty,Price,Sum|1,@,4,40,12.5,500 => 4 500
Job,Date,Due Date,Hours,Qty,Price/Unit|1,@,4,40,12.5 => 4 500
Job,Date,Due Date,Hours,Qty,Price (each)|1,@,4,40,12.5 => 4 500
Job,Date,Due Date,Hours,Qty,Preis/Stk.|1,@,4,40,12.5 => 4 500
Job,Date,Due Date,Hours,Qty,Preis je 100 Stück|1,@,4,400,125 => 4 500
Job,Date,Due Date,Hours,Qty,Price/M|1,@,4,4000,125 => !Price/M
Job,Date,Due Date,Hours,Qty,Precio/ud|1,@,4,40,12.5 => 4 500
Job,Date,Due Date,Hours,Make Qty,Unit_Price|1,@,4,40,12.5 => 4 500
Job,Date,Due Date,Hours,Losgröße,Stückpreis|1,@,4,40,12.5 => 4 500
""")
def test_a_price_for_one_piece_or_hour_is_not_the_orders(case):
    check(case)


@cases("""
No.,Order Date,Due Date,Hours,Amount,Amount Including VAT|7,@,4,500,625|9,@,6,900,1125 => 10 1400
ID,Date,Delivery Date,Hours,Total,Total Taxes and Charges,Grand Total|A,@,4,500,90,590|B,@,6,900,162,1062 => 10 1400
ID,Date,Delivery Date,Hours,Net Total,Grand Total,Rounded Total|A,@,4,500,590.2,590|B,@,6,900,1062,1062 => 10 1400
Auftrag;Datum;Termin;Stunden;Netto;MwSt. 19%;Brutto|1;@;4;500;95;595|2;@;6;900;171;1071 => 10 1400
Auftrag;Datum;Termin;Stunden;MwSt. 19%;Gesamtbetrag|1;@;4;95;595|2;@;6;171;1071 => 10 1400
Auftrag;Datum;Termin;Stunden;Betrag inkl. 19% MwSt.|1;@;4;595|2;@;6;1071 => !MwSt
Commande;Date;Livraison;Heures;Taux TVA;Total TTC|1;@;4;20;600|2;@;6;20;1080 => 10 1400
Commande;Date;Livraison;Heures;Montant TTC|1;@;4;600|2;@;6;1080 => !Montant TTC
Pedido;Fecha;Entrega;Horas;Base;IVA;Total|1;@;4;500;105;605|2;@;6;900;189;1089 => 10 1400
Num,Date,Ship Date,Hours,Sales Tax,Total|1,@,4,41.25,541.25|2,@,6,74.25,974.25 => 10 1400
Job,Date,Due Date,Hours,Goods,VAT,Amount|1,@,4,500,61.13,561.13|2,@,6,900,17,917 => 10 1400
Job,Date,Due Date,Hours,Amount,VAT|1,@,4,500,100|2,@,6,900,180 => 10 1400
Job,Date,Due Date,Hours,Subtotal,Shipping,Tax,Total|1,@,4,500,20,100,620|2,@,6,900,0,180,1080 => 10 1400
Job,Date,Due Date,Hours,Amount (k€)|1,@,4,0.5|2,@,6,0.9 => 10 1400
Job,Date,Due Date,Hours,Value ($000)|1,@,4,0.5|2,@,6,0.9 => 10 1400
Job,Date,Due Date,Hours,Value £'000|1,@,4,0.5|2,@,6,0.9 => 10 1400
Job,Date,Due Date,Hours,Value ($M)|1,@,4,0.5|2,@,6,0.9 => 10 1400000
Job,Date,Due Date,Hours,Amount (x1000)|1,@,4,0.5|2,@,6,0.9 => 10 1400
Job,Date,Due Date,Hours,amount_cents|1,@,4,50000|2,@,6,90000 => 10 1400
Auftrag;Datum;Termin;Stunden;Umsatz in T€|1;@;4;0,5|2;@;6;0,9 => 10 1400
Pedido;Fecha;Entrega;Horas;Importe (miles de euros)|1;@;4;0,5|2;@;6;0,9 => 10 1400
Commande;Date;Livraison;Heures;Montant (M€)|1;@;4;0,5|2;@;6;0,9 => 10 1400000
Auftragsliste|Alle Beträge in TEUR|Auftrag;Datum;Termin;Stunden;Betrag|1;@;4;0,5|2;@;6;0,9 => !TEUR
Job,Date,Due Date,Hours,Amount|1,@,4,0.5|2,@,6,0.9|Amounts in thousands of dollars => !thousands
Auftrag;Datum;Termin;Stunden;Betrag;Währung|1;@;4;0,5;TEUR|2;@;6;0,9;TEUR => !TEUR
Job,Date,Due Date,Hours,Amount|1,@,4,0.5k|2,@,6,900 => !0.5k
Job,Date,Due Date,Hours,Total (incl. VAT),Total (excl. VAT)|1,@,4,600,500 => 4 500
Job,Date,Due Date,Hours,Total,Tax Rate|1,@,4,600,20 => !Total
Job,Date,Due Date,Hours,Price inc VAT|1,@,4,600 => !Price inc VAT
Job,Date,Due Date,Hours,Gesamtbetrag,davon MwSt|1,@,4,595,95 => 4 500
Job,Date,Due Date,Hours,Amount,Tax Amount,Total Amount|1,@,4,500,100,600|2,@,4,100,0,100 => 8 600
Job,Date,Due Date,Hours,Total con IVA,Total sin IVA|1,@,4,605,500 => 4 500
Job,Date,Due Date,Hours,Amount (lakh)|1,@,4,5 => 4 500000
Job,Date,Due Date,Hours,Amount (in 100 EUR)|1,@,4,5 => !100 EUR
Job,Date,Due Date,Hours,Amount ($K)|1,@,4,5 => 4 5000
Job,Date,Due Date,Hours,Wert (Mio. €)|1,@,4,5 => 4 5000000
Job,Date,Due Date,Hours,Amount (ct)|1,@,4,500 => 4 5
""")
def test_a_price_is_read_without_tax_and_at_its_scale(case):
    check(case)


@cases("""
Job,Due Date,Est. Minutes|1,~,90|2,~,30 => 2
Auftrag;Termin;Bearbeitungszeit [min]|1;~;90|2;~;30 => 2
Commande;Livraison;Temps (mn)|1;~;90|2;~;30 => 2
Pedido;Entrega;Tiempo (seg)|1;~;5400|2;~;1800 => 2
Job,Due Date,Run Time (s)|1,~,5400|2,~,1800 => 2
Job,Due Date,Duration (hh:mm)|1,~,1:30|2,~,0:30 => 2
ID,Expected Delivery Date,Qty To Manufacture,Operation Time|1,~,5,90 => !'Operation Time'
Reference,Deadline,Quantity,Expected Duration|1,~,5,90|2,~,7,30 => 2 !minutes
Référence;Échéance;Quantité;Durée prévue|1;~;5;90|2;~;7;30 => !Durée prévue
Auftrag;Termin;Aufwand (PT)|1;~;2|2;~;1 => !PT
Auftrag;Termin;Manntage|1;~;2|2;~;1 => 24 => hours_per_day=8
Commande;Livraison;Charge (j/h)|1;~;2|2;~;1 => !days
Commande;Livraison;Charge (jours)|1;~;2|2;~;1 => !days
Job,Due Date,Effort (weeks)|1,~,2|2,~,1 => !weeks
Job,Due Date,Workload (shifts)|1,~,2|2,~,1 => !shifts
Job,Due Date,Workload (pcs)|1,~,2|2,~,1 => !pcs
Job,Due Date,Work|1,~,2 days|2,~,4 h => !days
Job,Due Date,Work|1,~,90 min|2,~,4 h => 5.5
Auftrag;Termin;Arbeit;Einheit Arbeit|1;~;90;MIN|2;~;4;STD => 5.5
Auftrag;Termin;Menge;ME;Vorgabezeit;ZE|1;~;5;ST;90;MIN|2;~;9;ST;4;H => 5.5
Order,Due Date,Work,Un.|1,~,90,MIN|2,~,4,HR => 5.5
Order,Due Date,Work,Unit for work|1,~,1,DAY|2,~,4,H => !days
Order,Due Date,Work,Unit|1,~,1,TAG|2,~,4,H => 12 => hours_per_day=8
No.,Due Date,Run Time,Run Time Unit of Meas. Code|7,~,90,MINUTES|9,~,4,HOURS => 5.5
Order,Due Date,Quantity,UoM|1,~,90,Minutes|2,~,4,Hours => 5.5
Order,Due Date,Quantity,UoM|1,~,90,Units|2,~,4,Units => !Quantity
Order,Due Date,Work,Unit|1,~,90,PC|2,~,4,PC => !Unit
Job,Due Date,Qty,Hrs/Pc|1,~,40,0.25|2,~,10,1.5 => 25
Job,Due Date,Qty,Cycle Time (sec),Setup (min)|1,~,40,90,30|2,~,10,360,30 => 3
Auftrag;Termin;Stückzahl;Stückzeit (min);Rüstzeit (min)|1;~;40;3;30|2;~;10;6;30 => 4
Auftrag;Termin;Menge;te (min);tr (min)|1;~;40;3;30|2;~;10;6;30 => 4
Auftrag;Termin;Menge;Std./Stk.|1;~;40;0,25|2;~;10;1,5 => 25
Commande;Livraison;Quantité;Heures par pièce|1;~;40;0,25|2;~;10;1,5 => 25
Pedido;Entrega;Unidades;Horas/ud.|1;~;40;0,25|2;~;10;1,5 => 25
Job,Due Date,Qty,Min/pc|1,~,40,3|2,~,10,6 => 3
Job,Due Date,Qty,Pcs/Hr|1,~,40,4|2,~,10,2 => !Pcs/Hr
Job,Due Date,Qty,Hours each,Total Hours|1,~,40,0.25,10|2,~,10,1.5,15 => 25
Job,Due Date,Make_Quantity,Est_Setup_Hrs,Est_Run_Hrs,Est_Total_Hrs|1,~,40,1,9,10|2,~,10,2,13,15 => 25
Job,Due Date,Qty,CNC Hours|1,~,40,10|2,~,10,15 => 25 !CNC Hours
Auftrag;Termin;Menge;Fräsen (Std)|1;~;40;10|2;~;10;15 => !Fräsen
Job,Due Date,Qty,Milling Hours,Turning Hours|1,~,40,10,2|2,~,10,15,3 => !Milling Hours
Job,Due Date,Qty,Lead Time (days),Hours|1,~,40,10,2|2,~,10,15,3 => 5
Job,Date,Due Date,Hours (x100),Amount|1,@,4,500 => !x100
Job,Date,Due Date,Hours (1/100),Amount|1,@,4,500 => !100
Job,Date,Due Date,Days,Amount|1,@,4,500 => !Days
Job,Date,Due Date,Duration (days),Qty,Amount|1,@,4,70,500 => !days
Job,Date,Due Date,Arbeitstage,Amount|1,@,4,500 => !days
Job,Date,Due Date,Workload (min),Amount|1,@,240,500 => 4 500 => columns=workload:Workload (min)
Job,Date,Due Date,Qty,Std Hrs/100,Amount|1,@,400,1,500 => 4 500
Job,Date,Due Date,Qty,Unit Hours,Amount|1,@,40,0.1,500 => 4 500
Job,Date,Due Date,Qty,Temps unitaire (min),Amount|1,@,40,6,500 => 4 500
Job,Date,Due Date,Qty,Hours (per part),Amount|1,@,40,0.1,500 => 4 500
Job,Date,Due Date,Hours per piece,Amount|1,@,0.1,500 => !Hours per piece
Times in minutes|Job,Date,Due Date,Work,Amount|1,@,240,500 => !minutes
""")
def test_a_workload_is_read_in_hours(case):
    check(case)


@cases("""
No.,Shipment Date,Hours,Quantity,Quantity Shipped,Outstanding Quantity|7,~,8,40,30,10|9,~,6,12,0,12 => 8
Order,Due Date,Hours,Qty,Invoiced,Backordered|1,~,8,40,30,10|2,~,6,12,0,12 => 8
Auftrag;Termin;Stunden;Auftragsmenge;Gelieferte Menge|1;~;8;40;30|2;~;6;12; => 8
Auftrag;Termin;Sollstunden;Iststunden|1;~;8;6|2;~;6;0 => 8
Auftrag;Termin;Stunden;Reststunden|1;~;8;2|2;~;6;6 => 8
Commande;Livraison;Heures prévues;Reste à faire|1;~;8;2|2;~;6;6 => 8
Commande;Livraison;Heures;Qté commandée;Reliquat|1;~;8;40;10|2;~;6;12;12 => 8
Pedido;Entrega;Horas;Cantidad;Cantidad pendiente|1;~;8;40;10|2;~;6;12;12 => 8
Job,Promised_Date,Est_Total_Hrs,Est_Rem_Hrs,Act_Total_Hrs|1,~,8,2,7|2,~,6,6,0 => 8
Job,Due Date,Hours,Hours to go|1,~,8,2|2,~,6,6 => 8
Job,Due Date,Hours,Hours to Complete|1,~,8,2|2,~,6,6 => 8
Job,Due Date,Hours,% Complete|1,~,8,75%|2,~,6,0% => 8
ID,Delivery Date,Hours,% Delivered,% Amount Billed|A,~,8,75,10|B,~,6,0,0 => 8
Auftrag;Termin;Stunden;Fortschritt (%)|1;~;8;75|2;~;6;0 => 8
Job,Due Date,Hours,Qty,Balance|1,~,8,40,4000|2,~,6,12,900 => 14
Job,Due Date,Hours,Qty,Qty Outstanding|1,~,8,40,0|2,~,6,12,12 => 6
Order,Deadline,Hours,Quantity,Delivery Quantity|1,~,8,40,30|2,~,6,12,0 => !Delivery Quantity
Job,Due Date,Hours,Ordered,Shipped,Open|1,~,8,40,30,10|2,~,6,12,0,12 => 8
Job,Due Date,Qty Ordered,Qty Shipped|1,~,40,30|2,~,12,0 => 22 !Qty
Auftrag;Liefertermin;Bestellmenge;Offene Menge|1;~;40;10|2;~;12;12 => 22 !enge
Job,Due Date,Planned Hours,Hours Booked|1,~,8,6|2,~,6,0 => 8
Job,Due Date,Hours,Qty To Manufacture,Manufactured Qty|1,~,8,40,30|2,~,6,12,0 => 8
Order,Due Date,Hours,Target Qty,Confirmed Qty|1,~,8,40,30|2,~,6,12,0 => !Confirmed Qty
Job,Due Date,Hours,Qty,Qty Still to Deliver|1,~,8,40,10|2,~,6,12,12 => 8
Auftrag;Termin;Stunden;Menge;Noch zu liefern|1;~;8;40;10|2;~;6;12;12 => 8
Pedido;Entrega;Horas previstas;Horas realizadas|1;~;8;6|2;~;6;0 => 8
Commande;Livraison;Heures prévues;Heures passées|1;~;8;6|2;~;6;0 => 8
Job,Due Date,Hours,Remaining Hours (calc.)|1,~,8,2|2,~,6,6 => 8
Job,Due Date,Hours,Remaining Mill Hours|1,~,8,2|2,~,6,6 => !Remaining Mill Hours
""")
def test_a_backlog_keeps_the_work_that_is_left(case):
    check(case)


@cases("""
Order,Due Date,Hours,Status|1,~,1,Sales Order|2,~,2,Quotation Sent|3,~,4,Cancelled|4,~,8,Quotation => 1
Order,Due Date,Hours,State|1,~,1,confirmed|2,~,2,to_close|3,~,4,cancel|4,~,8,progress|5,~,16,done => 9
Order,Due Date,Hours,Status,Delivery Status|1,~,1,Sales Order,Not Delivered|2,~,2,Sales Order,Fully Delivered => 1
Order,Due Date,Hours,System Status|1,~,1,REL PRT MACM|2,~,2,TECO CNF DLV|3,~,4,CRTD => 5
Order,Due Date,Hours,Overall Status|1,~,1,Not yet processed|2,~,2,Completely processed => 1
Order,Due Date,Hours,Status|1,~,1,Active|2,~,2,Complete|3,~,4,Hold|4,~,8,Canceled|5,~,16,Closed => 5
Order,Due Date,Hours,Status|1,~,1,Open|2,~,2,Shipped - Complete|3,~,4,Cancelled by customer|4,~,8,Done ✓ => 1
Order,Due Date,Hours,Status|1,~,1,Open|2,~,2,Shipped & Invoiced|3,~,4,Partially Shipped|4,~,8,Collected => 5
Auftrag;Termin;Stunden;Auftragsstatus|1;~;1;teilgeliefert|2;~;2;erledigt|3;~;4;Genehmigung ausstehend => 5
Auftrag;Termin;Stunden;Bearbeitungsstand|1;~;1;läuft|2;~;2;abgeholt|3;~;4;fertig => 1
Commande;Livraison;Heures;État|1;~;1;En cours|2;~;2;Livrée|3;~;4;Annulée|4;~;8;À faire => 9
Commande;Livraison;Heures;Avancement|1;~;1;En cours|2;~;2;Terminé => 1 !Avancement
Pedido;Entrega;Horas;Situación|1;~;1;En fabricación|2;~;2;Servido|3;~;4;Anulada|4;~;8;Enviado => 1
Order,Due Date,Hours,Stat|1,~,1,Open|2,~,2,Completed => 1
Order,Due Date,Hours,Where it stands|1,~,1,Open|2,~,2,Completed => 1 !Where it stands
Order,Due Date,Hours,Done?|1,~,1,|2,~,2,x => 1
Order,Due Date,Hours,Open|1,~,1,Yes|2,~,2,No => 1
Order,Due Date,Hours,Date Shipped|1,~,1,|2,~,2,2026-11-20 => 1
Order,Due Date,Hours,Status|1,~,1,O|2,~,2,C => !Status
Order,Due Date,Hours,Status|1,~,1,10|2,~,2,90 => !Status
Order,Due Date,Hours,docstatus|1,~,1,1|2,~,2,2 => !docstatus
Order,Due Date,Hours,GBSTK|1,~,1,A|2,~,2,C => !GBSTK
Order,Due Date,Hours,Status|1,~,1,O|2,~,2,C => 1 => outcomes=O:open,C:finished
Order,Due Date,Hours,Status|1,~,1,Open|2,~,2,Parked => 3 !Parked
Order,Due Date,Hours,Status|1,~,1,Open|2,,,Completed|3,n/a,0,Cancelled => 1
Order,Due Date,Hours,Status|1,~,1,Open|2,~,2,Ready to invoice|3,~,4,Awaiting material => 5
Type,Num,Date,Due Date,Hours,Amount|Invoice,1,@,4,500|Credit Memo,2,@,-1,-100|Invoice,3,@,6,900 => 10 1400
Belegart;Beleg;Datum;Termin;Stunden;Betrag|Auftrag;1;@;4;500|Gutschrift;2;@;1;100 => 4 500
Vorgangsart;Nummer;Datum;Termin;Stunden;Betrag|Auftrag;7;@;4;500|Retoure;9;@;1;100 => 4 500
Type de pièce;N° pièce;Date;Livraison;Heures;Montant|Commande;1;@;4;500|Avoir client;2;@;1;100 => 4 500
Tipo documento;Nº;Fecha;Entrega;Horas;Importe|Pedido;7;@;4;500|Abono;9;@;1;100 => 4 500
Kind,Order,Date,Due Date,Hours,Amount|Order,1,@,4,500|Credit note,2,@,1,100 => 4 500
SaTy,Order,Date,Due Date,Hours,Amount|OR,1,@,4,500|RE,2,@,1,100 => !'RE'
ID,Date,Due Date,Hours,Amount,Is Return (Credit Note)|A,@,4,500,0|B,@,1,100,1 => 4 500
ID,Status,Date,Due Date,Hours,Amount|A,Paid,@,4,500|B,Return,@,1,100 => 4 500
Job,Due Date,Hours,Invoice Status,Status|1,~,8,Fully Invoiced,Sales Order|2,~,6,Nothing to Invoice,Cancelled => 8
Job,Due Date,Hours,Completion Date|1,~,8,~|2,~,6,~ => 14 !Completion Date
Job,Due Date,Hours,Status|1,~,8,Locked|2,~,6,Sales Order => 14
Job,Due Date,Hours,Status Code|1,~,8,C|2,~,6,C => !Status Code
Job,Due Date,Hours,Prod. Stage|1,~,8,Milling|2,~,6,Done => 8 !Milling
Job,Due Date,Hours,Status|1,~,8,FULLY_BILLED|2,~,6,IN_PROGRESS|3,~,1,CLOSED => 6
Job,Due Date,Hours,Active|1,~,8,TRUE|2,~,6,FALSE => 8
Job,Due Date,Hours,Erledigt am|1,~,8,|2,~,6,2026-11-02 => 8
Job,Date,Due Date,Hours,Amount,Status|1,@,4,500,Completed|2,@,6,900,Shipped => 10 1400
Job,Date,Due Date,Hours,Amount|SO-1,@,4,500|CN-1,@,-4,-500 => 4 500 !-4
Job,Date,Due Date,Hours,Amount,Transaction Type|1,@,4,500,Sales Order|2,@,4,500,Estimate|3,@,1,50,Credit Memo => 8 1000
""")
def test_statuses_and_document_types_say_what_counts(case):
    check(case)


@cases("""
No.,Due Date,Shipment Date,Hours|7,2027-02-21,~,4|9,2027-02-21,~,6 => !taken from 'Shipment Date'
Num,Terms,Due Date,Ship Date,Hours|7,Net 15,2027-02-06,~,4 => !taken from 'Ship Date'
Nr.;Fälligkeitsdatum;Zugesagtes Lieferdatum;Stunden|7;2027-02-05;~;4 => !taken from 'Zugesagtes Lieferdatum'
Commande;Date d'échéance;Date de livraison;Heures|7;2027-02-28;~;4 => !taken from 'Date de livraison'
Pedido;Fecha vencimiento;Fecha de entrega;Horas|7;2027-03-23;~;4 => !taken from 'Fecha de entrega'
Order,Payment Due Date,Delivery Date,Hours|7,2027-03-23,~,4 => 4
Order,Due Date,Payment Terms,Hours|7,~,Net 30,4 => !'Due Date'
Order,Order Date,Due Week,Hours,Amount|7,2026-03-02,2026-W13,4,500 => 4 500
Order,Order Date,Due Date,Hours,Amount|7,2026-03-02,wk 13,4,500|8,2026-03-02,CW14-26,4,500 => 8 1000
Commande;Date;Délai;Heures;Montant|7;2026-03-02;S13 2026;4;500|8;2026-03-02;sem. 14;4;500 => 8 1000
Auftrag;Datum;Liefertermin;Stunden;Betrag|7;2026-03-02;13. KW 26;4;500|8;2026-03-02;Ende KW 14;4;500 => 8 1000
Auftrag;Datum;Liefertermin;Stunden;Betrag|7;2026-03-02;13/2026;4;500 => !13/2026
Order,Order Date,Due Date,Hours,Amount|7,126061,126086,4,500 => !126061
Order,Order Date,Due Date,Hours,Amount|7,126061,126086,4,500 => 4 500 => day_numbers=julian
Order,Order Date,Due Date,Hours,Amount|7,30226,32726,4,500 => !30226
Order,Order Date,Due Date,Hours,Amount|7,46083,46108,4,500 => 4 500
Order,Order Date,Due Date,Hours,Amount|7,60302,60327,4,500 => !60302
Order,Order Date,Due Date,Hours,Amount|7,@,4,500|8,40226,2026-03-27,4,500 => 8 1000 !17 February 2010
Order,Order Date,Due Date,Hours,Amount|7,@,4,500|8,40226.5,2026-03-27,4,500 => 8 1000 !'40226.5' on line 3
Order,Order Date,Due Date,Hours,Amount|7,@,4,500|8,40226,2026-03-27,4,500 => 8 1000 => day_numbers=excel
Order,Order Date,Due Date,Hours,Amount|7,@,4,500|8,46083,46300,4,500 => 8 1000
Order,Due Date,Hours|7,~,4|8,50227,4 => 8 !'50227' on line 3
""")
def test_the_due_date_is_the_day_of_delivery(case):
    check(case)
