"""Words that head the columns of a table, by meaning. Case and accents do not count."""

WORDS = {
    "job": """job jobs task tasks order orders part parts product products item items lot sku
        batch po wo
        auftrag auftrage aufgabe produkt artikel teil tache taches travail travaux commande produit
        piece trabajo trabajos tarea tareas pedido orden producto pieza tarefa tarefas produto
        lavoro lavori ordine commessa prodotto zadanie zadania zlecenie taak opdracht pekerjaan
        siparis работа работы задача задание заказ деталь детали изделие 工件 作业 任务 订单
        ジョブ 仕事 작업""",
    "machine": """machine machines mach stage stages station stations workstation workcenter
        workcentre operation operations op resource resources processor maschine maschinen stufe
        arbeitsgang etape poste maquina maquinas etapa estacion operacion operacao macchina macchine
        fase maszyna maszyny stanowisko operacja stroj mesin makine станок станки машина машины
        операция этап прибор 机器 设备 工序 機械 工程 기계""",
    "number": "no nr num number id index idx code ref n lp nummer numero numer номер 序号 编号",
    "name": "name names label nom nombre nome nazwa naam bezeichnung название имя 名称",
    "note": """note notes comment comments remark remarks description customer client notiz
        bemerkung kommentar kunde remarque commentaire notas cliente uwagi примечание 备注""",
    "step": "step sequence seq position pos schritt reihenfolge paso шаг",
    "time": """time times duration durations processing proc process processingtime
        processingtimes p pt pij t dur zeit zeiten dauer bearbeitungszeit temps duree tiempo tiempos
        duracion tempo duracao durata czas tijd waktu sure время длительность 时间 加工时间""",
    "release": """release releases released releasedate releasedates releasetime ready arrival
        available availability earliest rj ri freigabe freigabetermin ankunft bereitstellung
        disponibilite arrivee liberacion llegada disponibilidad liberacao chegada rilascio arrivo
        gotowosci dostepnosci поступление поступления готовность готовности 到达时间 释放时间""",
    "due": """due duedate duedates dd dj di promised termin liefertermin fallig falligkeit
        falligkeitsdatum echeance vencimiento vencimento prazo plazo scadenza
        leverdatum срок 交货期 交期 納期 납기""",
    "deadline": "deadline deadlines frist limite butoir дедлайн 截止时间 締切",
    "weights": """weight weights wj wi gewicht gewichtung poids peso pesos ponderacion waga bobot
        agirlik вес 权重 重み""",
    "total": """total totals totale totaal totaux totales sum sums summe gesamt gesamtzeit insgesamt
        somme suma soma somma summa razem celkem toplam jumlah итого всего сумма 合计 总计 合計
        합계 σ""",  # noqa: RUF001
    "statistic": """average avg mean median minimum maximum min max subtotal mittelwert
        durchschnitt moyenne promedio srednia среднее 平均""",
    "result": """lb ub bound lower upper best known optimum optimal makespan cmax seed solution
        result""",
    "foreign": """setup setups changeover size importance
        quantity qty units pieces pcs demand priority prio cost
        costs price profit penalty start end completion tardiness lateness slack rustzeit menge
        anzahl stuckzahl prioritat quantite priorite cantidad prioridad quantidade prioridade
        quantita ilosc priorytet количество приоритет переналадка 数量""",
    # A due date, or a stage of the work.
    "delivery": "delivery livraison entrega consegna teslim",
    "filler": """of the for in at by per on hard grand nb count j i de del da du la d l
        kg""",
    "date": "date dates datum fecha data tarihi дата",
}

# Units of time, under the name that messages use.
UNITS = {
    "seconds": "s sec secs second seconds sek sekunden seg segundos сек",
    "minutes": "m min mins minute minutes minuten minutos minuti мин",
    "hours": "h hr hrs hour hours std stunden heures horas ore godz ч час часы",
    "days": "d day days tage jours dias giorni dni дни дней",
    "weeks": "wk week weeks wochen semaines semanas",
}
