"""The words that sales and production systems use for an order's status and for the type of a document."""

import re
from functools import lru_cache
from typing import Literal, TypeAlias

from app.exports.export import Status
from app.exports.limits import MAX_NAME_LENGTH
from app.exports.table import folded

Document: TypeAlias = Literal["order", "quote", "invoice", "credit", "other"]

# `won` is an order under way. `open` is one too in a backlog, but in a log of quotes it is undecided.
_STATUSES: dict[Status, str] = {
    "won": "won, win, closed won, accepted, awarded, ordered, order, sale, sales order, booked, confirmed, converted, "
    "sold, released, locked, firm, firm planned, active, started, not started, in progress, progress, in process, "
    "in production, wip, ready, to do, scheduled, to deliver, to deliver and bill, to ship, backorder, backordered, "
    "pending fulfillment, pending billing partially fulfilled, pending prepayment, partial, being processed, "
    "waiting for components, waiting for another wo, material transferred, late, overdue, gewonnen, Auftrag, "
    "Verkaufsauftrag, beauftragt, bestellt, bestätigt, freigegeben, fest geplant, eröffnet, aktiv, begonnen, läuft, "
    "laufend, à faire, por hacer, en fabricación, in Arbeit, in Bearbeitung, in Fertigung, in Produktion, zu liefern, "
    "auszuliefern, auszuliefern und abzurechnen, gagné, accepté, confirmé, commandé, bon de commande, lancé, validé, "
    "en cours, en production, en fabrication, à livrer, à livrer et facturer, ganado, aceptado, confirmado, pedido, "
    "pedido de venta, orden de venta, lanzado, liberado, activo, en curso, en proceso, en progreso, en producción, "
    "por entregar, para entregar, por entregar y facturar, pendiente de entrega",
    "open": "open, new, pending, planned, submitted, approved, pending approval, on hold, hold, stopped, waiting, "
    "blocked, offen, neu, geplant, ausstehend, angehalten, gesperrt, Genehmigung ausstehend, pending release, "
    "to approve, ouvert, nouveau, planifié, en attente, abierto, nuevo, planificado, pendiente, en espera",
    "finished": "completed, complete, done, finished, closed, shipped, dispatched, despatched, delivered, fulfilled, "
    "collected, picked up, ready to invoice, to invoice, to be invoiced, abgeholt, enviado, retiré, full, processed, "
    "produced, posted, invoiced, billed, paid, to bill, to close, pending billing, technically completed, erledigt, "
    "fertig, fertiggestellt, fertiggemeldet, beendet, abgeschlossen, geschlossen, technisch abgeschlossen, geliefert, "
    "ausgeliefert, versandt, versendet, bearbeitet, fakturiert, berechnet, abgerechnet, abzurechnen, bezahlt, "
    "terminé, fait, achevé, livré, expédié, facturé, soldé, clôturé, clos, fermé, payé, à facturer, terminado, hecho, "
    "finalizado, completado, completo, entregado, servido, facturado, cerrado, pagado, por facturar",
    "cancelled": "cancelled, canceled, cancel, void, voided, deleted, storniert, storno, abgebrochen, abgesagt, "
    "gelöscht, annulliert, annulé, supprimé, cancelado, anulado, eliminado",
    "draft": "draft, quote, quoted, quotation, quotation sent, quote sent, estimate, proposal, simulated, template, "
    "Entwurf, Angebot, Angebot gesendet, angeboten, simuliert, brouillon, devis, devis envoyé, borrador, presupuesto, "
    "presupuesto enviado, cotización, cotización enviada, oferta",
    "lost": "lost, loss, lose, closed lost, not won, not awarded, not accepted, not ordered, unsuccessful, expired, "
    "verloren, abgelaufen, perdu, expiré, perdido, caducado",
    "declined": "declined, decline, rejected, reject, refused, turned down, no bid, no quote, not quoted, abgelehnt, "
    "refusé, rechazado",
}
# SAP lists all of an order's system statuses in one cell. The first of these that is among them counts.
_SAP: dict[Status, str] = {
    "cancelled": "DLFL DLT LÖVM LÖKZ",
    "finished": "TECO CLSD DLV CNF TABG ABGS GLFT RÜCK",
    "won": "REL PREL CRTD PCNF PDLV FREI TFRE EROF TRÜC TGLI",
}
_DOCUMENTS: dict[Document, str] = {
    "order": "order, sales order, standard order, rush order, work order, production order, job, sales, Auftrag, "
    "Terminauftrag, Kundenauftrag, Verkaufsauftrag, Bestellung, commande, bon de commande, commande client, pedido, "
    "pedido de venta, orden de venta",
    "quote": "quote, quotation, sales quote, estimate, inquiry, enquiry, Angebot, Anfrage, devis, oferta, "
    "presupuesto, cotización",
    "invoice": "invoice, sales invoice, customer invoice, out invoice, sales receipt, Rechnung, facture, factura",
    "credit": "credit memo, credit note, credit memo request, sales credit memo, customer credit note, refund, "
    "refund receipt, out refund, return, returns, return order, sales return, sales return order, rma, "
    "return authorization, Gutschrift, Gutschriftsanforderung, Verkaufsgutschrift, Rechnungskorrektur, "
    "Stornorechnung, Retoure, Rücksendung, avoir, avoir client, facture d'avoir, note de crédit, retour, "
    "retour vente, abono, nota de crédito, nota de abono, factura rectificativa, devolución, pedido de devolución",
    "other": "credit, debit memo, debit note, debit memo request, blanket order, contract, purchase order, payment, "
    "deposit, bill, journal, general journal, delivery note, Lastschrift, Storno, Reklamation, Rahmenauftrag, "
    "Lieferschein, Zahlung, commande cadre, commande ouverte, bon de livraison, paiement, pedido abierto, albarán, "
    "pago",
}
_YES = {"yes", "y", "true", "1", "x", "ja", "j", "wahr", "oui", "vrai", "si", "verdadero"}
_NO = {"no", "n", "false", "0", "nein", "falsch", "non", "faux", "falso"}
_FULLY = re.compile("^(fully|completely|vollstandig|komplett|voll|entierement|totalement|totalmente|completamente)")
_PARTLY = re.compile("^(partially|partly|part|notyet|not|un|teilweise|teil|nochnicht|nicht|non|pas|no|sin)")
_PARTLY_TOO = re.compile("partiellement|parcialmente")
_ENDING = re.compile("(e?s|e|[ao]s?)$")
_BETWEEN = re.compile(r" [-–] |[/&,+()]| (?:and|und|et|y) ")
_CANCELLED_BY = re.compile(
    r"(?:cancell?ed|storniert|annulée?|(?:cancel|anul)ad[oa]) (?:by|on|vom|durch|am|par|le|por) "
)
_WAITING_FOR = re.compile(
    r"(?:awaiting|waiting|wartet|warten|en attente|esperando) (?!.*(?:pay|invoic|zahl|paie|pago))"
)
_CODE_BEFORE = re.compile(r"^(?:\d+\W+|\w{1,2} ?[-–:=] +)(?=\w{3})")

_STATUS_OF = {folded(word): status for status, words in _STATUSES.items() for word in words.split(", ")}
_DOCUMENT_OF = {folded(word): document for document, words in _DOCUMENTS.items() for word in words.split(", ")}


@lru_cache(4096)
def status_of(text: str) -> Status | None:
    if len(text) > MAX_NAME_LENGTH:
        return None
    key = folded(_CODE_BEFORE.sub("", text))
    if status := _word(key) or _word(_FULLY.sub("", key)):
        return status
    if _word(_PARTLY.sub("", key)) == "finished" or _word(_PARTLY_TOO.sub("", key)) == "finished":
        return "won"
    if _CANCELLED_BY.match(text.lower()):
        return "cancelled"
    if _WAITING_FOR.match(text.lower()):
        return "open"
    # `Shipped & Invoiced` says one thing twice.
    parts = {_word(folded(part)) for part in _BETWEEN.split(text) if part.strip()}
    if len(parts) == 1 and None not in parts:
        return parts.pop()
    codes = set(text.split())
    return next((status for status, known in _SAP.items() if codes & set(known.split())), None)


def _word(key: str) -> Status | None:
    """In French and Spanish, in either gender and number."""
    stem = _ENDING.sub("", key)
    forms = (key, stem, f"{stem}o", f"{stem}e") if len(stem) > 4 and stem != key else (key,)
    return next((_STATUS_OF[form] for form in forms if form in _STATUS_OF), None)


def document_of(text: str) -> Document | None:
    return _DOCUMENT_OF.get(folded(_CODE_BEFORE.sub("", text)))


def truth_of(text: str) -> bool | None:
    key = folded(text)
    return True if key in _YES else False if key in _NO else None


def is_code(text: str) -> bool:
    """What a code means differs from one system to the next."""
    return len(text) < 3 or not any(map(str.isalpha, text)) or (len(text) < 5 and text.isupper())
