"""The words of headings, in English, German, French and Spanish, reduced to one term for each meaning."""

import re
import unicodedata
from functools import lru_cache

from app.exports.currencies import CODES

# Each term, and the other words for it. German compounds are split into these.
_SYNONYMS = """
actual: booked realizadas trabajadas passees passe realisees act actuals real reale reales reel reelle reels reelles
actual: ist istwert worked spent logged used gebucht gebuchte
amount: amt value val betrag wert montant valeur importe valor monto
booking: confirmation bestatigung confirmacion
cancelled: canceled cancel storniert storno annule annulee cancelado anulado deleted void voided
centre: center centers centres ctr cntr centro platz poste station
closed: abgeschlossen geschlossen cloture cloturee cerrado cerrada
cents: cent ct
cost: costs kosten cout couts coste costo costes
created: entered placed raised creation create erstellt erstellung angelegt erfasst erfassung cree creacion creado
currency: curr ccy wahrung waehrung devise moneda divisa
customer: cust client cliente kunde kunden debitor auftraggeber account partner
date: dt datum fecha datetime timestamp
days: pt jh jornadas day d tag tage tagen jour jours j dia dias
deadline: termin frist limite delai plazo
delivered: shipped dispatched despatched fulfilled geliefert gelieferte livre livree livres livrees entregado entregada
delivered: entregados entregadas enviado enviada servida
delivery: dlv deliv delv deliver ship shipment shipping dispatch despatch liefer lieferung liefern versand livraison
delivery: livrer expedition entrega entregar envio
description: desc descr beschreibung bezeichnung kurztext text designation libelle descripcion memo
discount: disc rabatt remise descuento dto
document: doc beleg documento voucher transaction txn trans
done: complete completed completion finished produced erledigt fertig gefertigt gefertigte produziert produzierte
done: manufactured fabricada fabriquee fertigstellung termine terminee terminado terminada completado completada
done: realise realisee
due: fallig falligkeit faelligkeit echeance vencimiento
duration: dauer duree duracion
end: ending finish ende fin endtermin
excl: ex exc excluding exclusive before pre without ohne exkl zzgl hors sans sin
expected: voraussichtlich voraussichtliche voraussichtlicher voraussichtliches exp erwartet erwartete erwartetes
expected: attendu attendue esperada esperado
extended: ext extension
gross: brutto brut bruto ttc
group: gruppe
hourly: horaire
hours: hour hrs hr h stunde stunden heure heures hora horas
incl: inc including inclusive with after mit inkl avec con
job: jobs wo mo project projekt affaire dossier projet proyecto ot
labour: labor man person personen mann
line: positionen lines zeile zeilen ligne lignes linea lineas
machine: capacity kapazitat maschine maschinen maquina
material: materials
lakh: lakhs lac
million: millions mio millionen millones
minutes: mn minute min mins minuten minuto minutos
name: nom nombre
net: imponible netto neto nette neta ht untaxed taxable
no: nr num number nbr nummer numero n nro
open: outstanding remaining remain rem left balance pending unshipped undelivered offen offene offener rest restant
open: active aktiv actif activo backorder backordered backlog reliquat ruckstand restante restantes reste pendiente
open: pendientes verbleibend verbleibende
operation: op oper operations operacion arbeitsgang
order: orders ord so auftrag bestell bestellung commande commandes cde pedido pedidos orden ordre
ordered: bestellt bestellte commandee commandees pedida pedidas
percent: pct percentage prozent
per: pro je par por
piece: ud pce pc each ea stuck stueck stk st einzel unitaire unitario pieza pza
planned: sched allocated basic eck plan est estimated estimate budget budgeted standard target scheduled soll geplant
planned: geplante geplantes geplanter vorgabe prevu prevue prevus prevues estime estimee estimees previsto prevista
planned: previstas estimado estimada estimadas planificada planificado
position: pos
posting: posted buchung
price: prices preis prix precio
product: item part article artikel teil teile produit producto articulo produkt sku
production: prod manufacturing mfg shop fertigung produktion fabrication fabricacion produccion
promised: promise prom commitment committed confirmed zugesagt zugesagter zugesagtes bestatigt bestatigter bestatigtes
promised: promis confirmee prometida confirmada compromiso
progress: fortschritt fertigstellungsgrad avancement avance progreso
quantity: losgrosse uds piezas qty qnty quantities units pieces pcs menge anzahl stuckzahl stueckzahl quantite qte
quantity: cantidad cant unidades
quote: quotes quotation rfq enquiry inquiry angebot anfrage devis presupuesto oferta cotizacion
rate: satz taux tarifa
received: eingang
reference: ref referenz referencia
requested: request req reqd required need needed wanted wunsch gewunscht gewunschter gewunschtes demandee souhaitee
requested: solicitada requerida
result: ergebnis resultat resultado
revenue: ca umsatz turnover ingresos
run: running laufzeit bearbeitung execution ejecucion
sales: sale sell selling verkauf vk vertrieb vente ventes venta ventas
seconds: seg second sec secs sek sekunde sekunden seconde secondes segundo segundos
sequence: seq
setup: rust ruest rusten reglage preparation preparacion
status: statut estado stat situacion gbstk
state: stage zustand etat
subtotal: zwischensumme
tax: taxes vat gst mwst ust steuer steuern mehrwertsteuer umsatzsteuer tva taxe iva impuesto impuestos
thousand: x1000 thousands k tsd tausend milliers miles 000 000s 1000 1000s
time: zeit temps tiempo
total: totals tot gesamt summe sum
type: kind typ art tipo
measure: meas medida mesure
unit: uom um me einheit unite unidad
week: wk kw cw woche kalenderwoche semaine semana
work: load effort aufwand arbeit workload travail charge trabajo carga esfuerzo
"""
# Abbreviations, and words that say two things.
_PHRASES = {
    word: meaning.split()
    for meaning, words in {
        "piece price": "ep pu",
        "to": "zu",
        "total price": "gp",
        "labour days": "manntage arbeitstage personentage mandays",
        "piece time": "te",
        "setup time": "tr",
        "work status": "bearbeitungsstand",
        "document type": "saty auart vart vorgangsart",
        "sales document": "vbeln",
        "net amount": "netwr",
        "created date": "erdat",
        "order date": "audat",
        "requested date": "vdatu edatu",
        "order quantity": "kwmeng",
    }.items()
    for word in words.split()
}
# Those that need no other word.
_OWN = (
    "and base booking cents charges class code cogs completely crore cycle direct entry fully grand id invoice is lcy "
    "lost make manually manufacture market measure outside overall party payment pe po produce progress quoted rate "
    "reason received rejection released return rounded segment sold step system taxed to uhrzeit user variable "
    "vorgang wait win won"
)
_TERMS = {
    word: term for row in _SYNONYMS.split("\n")[1:-1] for term, words in [row.split(": ")] for word in words.split()
}
_TERMS |= {term: term for term in (*_TERMS.values(), *_OWN.split())} | {"waiting": "wait", "zahlung": "payment"}
_FILLERS = frozenset(
    re.findall(r"\w+", "a am at by d davon de del dont du en el for im in l la le noch of on still the")
)
_SHORT = {"no", "nr", "id", "so", "po", "wo", "dt"}
_SIGNS = str.maketrans(
    {"#": " no ", "%": " percent ", "/": " per ", "€": " eur ", "$": " usd ", "£": " gbp ", "º": " ", "°": " "}
)
_SCALED = re.compile(rf"\b(?:([kt])|m(?= ?(?:eur|usd|gbp)))\s?({'|'.join(sorted(CODES)).lower()})\b")
# What cannot be read word by word, in the order in which it is replaced.
_IDIOMS = [
    (re.compile(pattern), words)
    for pattern, words in {
        r"(?<![\d.,])\d\d?(?:[.,]\d\d?)? ?percent": "",
        r"\b(?:usd|eur|gbp) {1,2}(?:m|mm|mn)\b": "million",
        r"\b(?:j per h|h per j|jours?[- ]hommes?)\b": "days",
        r"\b(?:per|pro|je|par|por) {1,2}(?:hours?|hr|h|std|stunde|heure|hora)\b": "hourly",
        r"\b(?:no\.?|number) of (?=hours)|\bnombre d.(?=heures)|\banzahl (?=stunden)": "",
        r"\b(?:to go|to complete|to do|reste a faire)\b": "open",
        r"\bs\.o\.": "so ",
        r"\bp\.u\b": "pu",
        r"[(\[]s[)\]]$(?<= ...)": "seconds",
        r"^(?:no?\W{1,2})?of$": "job no",
        r"^type de piece$": "document type",
        r"^no?\W{1,2}(?:de )?piece$": "document no",
        r"\bbase imponible\b": "net amount",
        r"\bdate in$": "date received",
    }.items()
]
_JOINED = re.compile(r"\b(?:set[- ]up|sub[- ]total|sous[- ]total|1[.,' ]000)\b")
_LONGEST = 40


@lru_cache(maxsize=4096)
def terms(text: str) -> frozenset[str]:
    """Without currencies and small words. A word that is not known stands for itself."""
    words = _words(text)
    found = set()
    for place, word in enumerate(words, 1):
        is_last = place == len(words) or words[place] in ("per", "pro", "je")
        if word == "std":
            found.add("hours" if is_last else "planned")
        elif word == "min" and place == 1 and not is_last:
            found.add("least")
        elif word == "a" and words[place : place + 1] in (["livrer"], ["entregar"]):
            found.add("to")
        elif (
            (word not in _FILLERS or (word == "d" and is_last))
            and word.upper() not in CODES
            and word not in ("euro", "euros")
        ):
            found.update(_PHRASES.get(word) or _split(word) or [word])
    if "tax" in found and found & {"excl", "incl"}:
        found = found - {"tax", "excl", "incl"} | {"net" if "excl" in found else "gross"}
    return frozenset(found)


def _words(text: str) -> list[str]:
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", text.replace("UoM", "uom").translate(_SIGNS))
    text = "".join(each for each in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(each))
    for idiom, words in _IDIOMS:
        text = idiom.sub(words, text)
    text = _JOINED.sub(lambda found: re.sub(r"\W", "", found[0]).replace("sous", "sub"), text)
    return re.findall(r"[^\W_]+", _SCALED.sub(lambda found: "thousand" if found[1] else "million", text))


def _split(word: str) -> list[str] | None:
    """As `Auftragsnummer` or `orderdate`, with the longest first part that leaves a known rest."""
    if word in _TERMS:
        return [_TERMS[word]]
    for end in range(len(word) - 2, 1, -1) if len(word) <= _LONGEST else ():
        head, tail = word[:end], word[end:]
        if head in _TERMS and (end > 2 or head in _SHORT):
            for rest in (tail, tail.removeprefix("s")):
                if (len(rest) > 2 or rest in _SHORT) and (others := _split(rest)):
                    return [_TERMS[head], *others]
    return None
