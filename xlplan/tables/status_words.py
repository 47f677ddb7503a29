"""The statuses that end a row in the lists of both models. Each reader adds those that are certain only in its own."""

CANCELLED = """cancel canceled cancelled deleted void voided storniert gelöscht annulé annulée annullato cancelado
    anulado 取消 已取消 キャンセル 취소"""
CLOSED = """closed clsd teco dlv shipped delivered geschlossen versandt geliefert ausgeliefert clôturé clôturée expédié
    expédiée livré livrée chiuso spedito consegnato cerrado enviado entregado 关闭 關閉 已关闭 已關閉 结案 結案 已出货
    已出貨 出荷済 출하완료"""
COMPLETE = "complete completed done finished erledigt abgeschlossen 完成 已完成 完了 완료"
