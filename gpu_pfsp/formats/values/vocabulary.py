"""Words that head the columns of a table, by meaning. Case and accents do not count.

A phrase is written as one word: "workcenter" stands for "Work center" too.
"""

WORDS = {
    "job": """job jobs task tasks order orders part parts product products item items lot sku
        batch po wo workorder
        fertigungsauftrag encomenda zamowienie zakazka
        auftrag auftrage aufgabe produkt artikel teil tache taches travail travaux commande produit
        piece trabajo trabajos tarea tareas pedido orden producto pieza tarefa tarefas produto
        lavoro lavori ordine commessa prodotto zadanie zadania zlecenie taak opdracht pekerjaan
        siparis работа работы задача задание заказ деталь детали изделие 工件 作业 任务 订单
        ジョブ 仕事 작업""",
    "machine": """machine machines mach stage stages station stations workstation workcenter
        workcentre operation operations op oper
        resource resources processor maschine maschinen stufe
        arbeitsgang etape poste maquina maquinas etapa estacion operacion operacao macchina macchine
        fase maszyna maszyny stanowisko operacja stroj mesin makine станок станки машина машины
        arbeitsplatz postedetravail centrodetrabajo centrodetrabalho centrodilavoro werkplek
        операция этап прибор 机器 设备 工序 機械 工程 기계""",
    "number": "no nr num number id index idx code ref n lp nummer numero numer номер 序号 编号",
    "name": "name names label nom nombre nome nazwa naam bezeichnung название имя 名称",
    "note": """note notes comment comments remark remarks description customer client notiz
        bemerkung kommentar kunde remarque commentaire notas cliente uwagi klient klant
        beschreibung примечание клиент заказчик 备注 客户""",
    "step": "step sequence seq position pos schritt vorgang reihenfolge paso шаг",
    "time": """time times duration durations processing proc process processingtime
        run runtime cycletime laufzeit stuckzeit bearbeitung bearbeiten ejecucion usinage
        processingtimes p pt pij t dur zeit zeiten dauer bearbeitungszeit temps duree tiempo tiempos
        duracion tempo duracao durata czas tijd waktu sure время длительность 时间 加工时间""",
    "release": """release releases released releasedate releasedates releasetime ready arrival
        available availability earliest rj ri freigabe freigabetermin ankunft bereitstellung
        disponibilite arrivee liberacion llegada disponibilidad liberacao chegada rilascio arrivo
        gotowosci dostepnosci поступление поступления готовность готовности 到达时间 释放时间""",
    "due": """due duedate duedates dd dj di promised termin liefertermin fallig falligkeit
        falligkeitsdatum echeance vencimiento vencimento prazo plazo scadenza
        shipdate shippingdate requireddate requesteddate needdate lieferdatum
        leverdatum срок 交货期 交期 納期 납기""",
    "deadline": "deadline deadlines frist limite butoir дедлайн 截止时间 締切",
    "weights": """weight weights wj wi gewicht gewichtung poids peso pesos ponderacion waga bobot
        agirlik вес 权重 重み""",
    "total": """total totals subtotal zwischensumme soustotal totale totaal totaux totales sum
        sums summe gesamt gesamtzeit insgesamt
        somme suma soma somma summa razem celkem toplam jumlah итого всего сумма 合计 总计 合計
        합계 σ""",  # noqa: RUF001
    "statistic": """average avg mean median minimum maximum min max maximal maximale maxima maximo
        massima maks макс mittelwert
        durchschnitt moyenne promedio srednia среднее 平均""",
    "result": """lb ub bound lower upper best known optimum optimal makespan cmax seed solution
        result""",
    "quantity": """quantity quantities qty units pieces pcs demand menge anzahl stuckzahl stuck stk
        quantite qte cantidad unidades piezas quantidade qtd quantita qta pezzi aantal ilosc sztuk
        mnozstvi antal miktar adet количество колво шт 数量 수량""",
    # The quantity, or only how many go in one box or one run.
    "lot size": """lotsize batchsize ordersize losgrosse losgroesse tailledulot tailledelot
        tamanodelote tamanodellote tamanhodolote wielkoscpartii размерпартии 批量""",
    "family": """family families familie famille familia famiglia rodzina productgroup
        produktgruppe setupgroup rustgruppe семейство""",
    "after": """after predecessor predecessors follows dependson dependency prerequisite vorganger
        vorgaenger nach predecesseur apres predecesor predecesora predecessore antecessor voorganger
        poprzednik предшественник после 紧前""",
    "lag": """wait waits waiting lag lags wartezeit warten liegezeit attente espera attesa wachttijd
        oczekiwanie oczekiwania bekleme ожидание ожидания 等待 等待时间""",
    "setup": """setup setups changeover changeovers rustzeit rustzeiten rusten ruesten ruestzeit
        umrustzeit umrustzeiten umrusten umrustung reglage reglages changement changements
        preparacion cambio cambios preparacao troca trocas attrezzaggio omsteltijd omsteltijden
        omstellen przezbrojenie przezbrojenia наладка переналадка переналадки 换型 段取り""",
    # No machine, and a plan that ignored it might be wrong.
    "foreign": """importance priority prio penalty start end completion tardiness lateness slack
        successor nachfolger prioritat priorite prioridad prioridade priorita prioriteit priorytet
        приоритет 优先级""",
    # What describes an order, and takes no time.
    "attribute": """size cost costs price prices profit value revenue margin amount discount rush
        urgent urgency flag status done length width height depth thickness diameter area volume
        density temperature temp speed rate yield scrap efficiency inventory capacity
        workers operators staff crew headcount week wk day days month year
        quarter rank ranking rating revision version category class
        zip postcode phone distance percent percentage leadtime netweight grossweight
        kosten preis wert umsatz eilig dringend lange laenge breite hohe hoehe dicke durchmesser
        flache volumen temperatur ausschuss bestand kapazitat mitarbeiter personal
        woche kw kalenderwoche tage monat jahr schicht plz
        prix cout valeur montant urgence longueur largeur hauteur epaisseur diametre capacite
        effectif semaine jour jours mois annee equipe
        precio coste costo valor importe urgente longitud ancho altura espesor diametro capacidad
        operarios semana dias mes ano turno preco custo comprimento largura capacidade
        prezzo lunghezza larghezza altezza spessore capacita settimana giorni prijs lengte breedte
        capaciteit cena koszt dlugosc szerokosc tydzien pilne
        цена стоимость длина ширина высота толщина неделя смена срочно мощность
        价格 单价 长度 宽度""",
    # Seldom a machine, but a few are named so.
    "doubtful": """type grade level score age shift plant site location zone region route truck dock
        bin rack lane department team operator planner supplier vendor tool material drawing article
        project recipe format pressure humidity voltage gauge oee progress utilisation utilization
        output throughput ordered produced remaining backlog open left late sheets copies panels
        coils coats layers colours colors cavities people metres meters litres liters tonnage gross
        net moq count points effort estimate actual budget overtime idle sales target takt period
        risk complexity express vip confirmed cutoff mass masse stock pallets paletten palettes
        boxes cartons""",
    # A due date, or a stage of the work.
    "delivery": "delivery livraison entrega consegna teslim",
    "filler": "of the for in at by per on hard grand nb j i de del da du la d l",
    "date": "date dates datum fecha data tarihi дата",
}

# The last part of a compound word, which gives it its meaning.
ENDINGS = {
    "number": "nummer",
    "quantity": "menge",
    "family": "familie",
    "lag": "wartezeit liegezeit",
    "attribute": "preis kosten wert gewicht lange breite hohe starke temperatur woche kapazitat",
}

# How the names of kinds of work begin. Under these, odd numbers are still times.
WORK = """assembl bak bend blast blend bor brush build cast check clean cnc coat cook cut deburr
    drill finishing fill fold form furnace galvan glu grind heat hon inspect kiln label laminat
    lathe mill mix mold mould oven pack paint planing plat polish prep press prim print punch qa qc
    laser rins saw sand seal sew solder sorting spray stamp test trim turn varnish
    anodi broach dye edg embroid emboss extru forg hob iron knit
    lacquer picking quench ream rivet rout shear slit sinter spin temper tumbl weav wash weld wrap
    bind bottl chop crimp degreas dip engrav etch fry knead lap pasteur pickl proof reflow
    roast slic smt stitch tap unload weigh wind wiring
    sage bohr fras dreh schleif schweiss lackier montage montier pruf verpack schneid zuschn stanz
    entgrat kleb giess druck kontroll pliage assembla pleg dobl
    bieg kant misch abfull wasch ofen hart decoup coupe sciage percage frais tourn soud peint
    emball control four lavage corte cort taladr fresa torne torno pintur ensambl embal empa horno
    mezcl lavado taglio foratur saldat vernici imball zagen lassen ciecie spawanie malowanie
    резка сварка покраска окраска сборка сверл фрез токар упаков"""

# How the names of pauses begin. Such a column may be a machine, or a lag that needs none.
PAUSES = """dry cool cur rest settl transport transfer transit mov travel queue buffer delay hold
    trock abkuhl ausharte ruhe sech refroid repos secad enfri curad asciug raffredd сушк"""

# Units of time, under the name that messages use.
UNITS = {
    "seconds": "s sec secs second seconds sek sekunden seg segundos secondes сек 秒",
    "minutes": "m min mins minute minutes minuten minutos minuti mn minut мин минут 分钟 分",
    "hours": """h hr hrs hour hours std stunde stunden heure heures hora horas ore uur godz ч час
        часы 小时""",
    "days": "d day days tage jour jours dias giorni dni дни дней",
    "weeks": "wk week weeks wochen semaines semanas",
}

# Units of anything else, in brackets after a heading or in a cell after its number.
MEASURES = """kg g t lb lbs oz ton tons tonnes mm cm km ft inch inches m2 m3 sqm qm l ml kw kwh bar
    rpm eur euro usd gbp chf pln кг мм"""

# The names of the sheets or blocks beside the orders. Changeovers go by the words for "setup".
TITLES = {
    "shifts": """shifts shift workinghours openinghours schichten schichtplan schicht arbeitszeiten
        horaires equipes turnos turni ploegen zmiany смены 班次""",
    "closed": """closed closures holidays downtime maintenance geschlossen feiertage stillstand
        stillstande wartung ferme fermetures cerrado festivos paradas fechado feriados chiuso
        chiusure gesloten przestoje простои""",
    "settings": "settings options einstellungen parametres ajustes impostazioni настройки",
}
EVERY = """all any every everything allmachines alle allemaschinen tous toutes todos todas tutti
    tutte wszystkie все"""
TITLE_FILLERS = "days day times time periods table matrix list plan pattern calendar by and between"
START = """start first initial firstjob firstsetup initialsetup startup begin beginning idle empty
    anfang beginn leer debut inicio inicial inizio начало"""
FROM = "from previous von vorher de desde da van od из"
TO = "to next nach zu vers a para naar do на в"
DAYS = {
    (0, 1, 2, 3, 4, 5, 6): "daily everyday alldays taglich",
    (0, 1, 2, 3, 4): "weekdays workdays wochentags",
    (5, 6): "weekend weekends wochenende",
}
# Other names for settings than those of their options.
SETTINGS = {
    "start_date": "start planstart startdatum beginn debut inicio начало",
    "times": "timesare zeiten",
    "unit": "timeunit einheit unite unidad",
    "shifts": "schichten",
    "column": "columns",
    "skip_row": "skiprows",
}
SETTINGS_HEADINGS = """setting settings option options parameter name key value einstellung wert
    valeur valor valore waarde wartosc значение"""
YES = ("yes", "y", "true", "1", "x", "on", "ja", "wahr", "oui", "vrai", "si", "sim", "tak", "да")
NO = ("no", "n", "false", "0", "off", "nein", "falsch", "non", "faux", "nao", "nee", "nie", "нет")

# Headings of a column that says how far an order has come, and its words for "needs no plan".
STATUS = "status state zustand statut etat estado stato situacao stan статус состояние 状态 状態"
FINISHED = """done complete completed finished closed shipped delivered cancelled canceled void
    deleted teco cnf erledigt fertig abgeschlossen geliefert storniert termine terminee cloture
    livre annule annulee terminado terminada completado cerrado cerrada entregado cancelado
    cancelada anulado concluido completato finito chiuso annullato gereed afgerond geannuleerd
    zakonczone anulowane выполнен выполнено завершен отменен 完成 已完成 取消 完了"""

# In a unit such as min/batch: the words that make a time one for the whole order.
WHOLE_ORDER = """order job batch lot run load auftrag los charge commande pedido orden lote lotto
    ordine zlecenie partia заказ партия партию"""
# Beside a unit such as pcs/h: the words that name the rate, and so no machine.
RATE = """rate speed output throughput capacity leistung ausbringung geschwindigkeit cadence debit
    vitesse velocidad rendimiento cadencia velocita wydajnosc производительность скорость"""
