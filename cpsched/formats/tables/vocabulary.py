"""The words of tables: headings by what they mean, and what people write for "none".

Spellings are parted by commas, and a semicolon parts them from those of a lower rank. Case,
accents, plurals, the order of the words and the words of FILLER do not count.
"""

FILLER = """act task activity job the of in de del la le des der du da do di immediate immediately
direct directly inmediata inmediato imediata immediat direkte unmittelbare estimated planned list
actividad atividade tarea tarefa tache activite attivita kegiatan aktivitas pekerjaan vorgang
zadania czynnosci czynnosc работы задачи required issue est yang immediatement"""

HEADINGS = {
    "name": """activity name, task name, job name, actividad, tarea, atividade, tarefa, tache,
        activite, vorgang, vorgangsname, aufgabe, aktivitat, arbeitspaket, tatigkeit, attivita,
        taak, taaknaam, activiteit, aktivitet, zadanie, czynnosc, cinnost, ukol, kegiatan,
        aktivitas, pekerjaan, faaliyet, gorev, aktivite, cong viec, задача, работа,
        название задачи, 任务名称, 任务, 活动,
        活动名称, 工作, 工作名称, 工序, タスク名, タスク, 作業, 作業名,
        작업, 작업 이름, activity, task, job, operation, work package, work item;
        name, nombre, nome, nom, naam, nazwa, nazev, nama, название, наименование, 名称, title;
        description, descripcion, descricao, descrizione, beschreibung, bezeichnung, designation,
        desc, descr, libelle, opis, uraian, описание, item, step, process,
        deliverable, subtask, label, summary""",
    "id": """id, code, no, nr, num, number, #, n°, nº, №, key, ref, identifier, symbol, letter,
        codigo, codice, kod, kode, nummer, numero, lp, код, номер, ид, 编号,
        序号, 代号, 标识号, 番号, id no, id number, jobnr;
        wbs, wbs code, wbs id, wbs no, wbs number, outline number, edt, eap, psp, psp code, сдр;
        unique id, uid, index, row, row number, line, s no, sr no, sl no, sn, serial no,
        node, nodo""",
    "duration": """duration, dur, normal duration, normal time, original duration, duracion,
        duracao, duree, dauer, durata, duur, varighet, varighed, varaktighet, kesto, czas trwania,
        trvani, doba trvani, durasi, sure, длительность, продолжительность, тривалість, 工期,
        持续时间, 期間, 所要時間, 所要日数, 기간, διαρκεια, المدة, duracion normal, tiempo normal,
        duracao normal, duree normale, normaldauer, durasi normal, waktu normal, processing time,
        nt, tn, nd;
        expected duration, expected time, expected, pert expected, pert duration, pert estimate,
        te, time, time estimate, duration estimate, estimate,
        length, completion time, time to complete, tiempo, tempo, temps, zeit, czas, waktu,
        thoi gian, время, 时间, tiempo esperado, normal, d, t""",
    "mode": "mode, mode name, modo, modus, tryb; mode id, mode no, mode number, execution mode",
    "cost": """cost, normal cost, costo, coste, custo, cout, kosten, koszt, biaya, maliyet,
        стоимость, затраты, 成本, 费用, costo normal, custo normal, cout normal, normalkosten,
        biaya normal, direct cost, nc, cn; total cost; fixed cost""",
    "crash-duration": """crash duration, crash time, crashed duration, crashed time, crash dur,
        crashing time, rush duration, rush time, expedited duration, expedited time,
        accelerated duration, duracion acelerada, tiempo acelerado, tiempo de quiebre,
        duracao acelerada, duree acceleree, durasi crash, waktu crash""",
    "crash-cost": """crash cost, crashed cost, total crash cost, crashing cost, rush cost,
        expedited cost, accelerated cost, costo acelerado, costo de quiebre, custo acelerado,
        cout accelere, biaya crash""",
    "crash-rate": "cost slope, slope, crash cost slope, crash slope",
    "predecessors": """predecessor, pred, predec, predecesor, predecesora, predecessore,
        predecessora, predecesseur, predecessori, predecessores, predecesores, preceding,
        preceded by, precedence, precedent, precedente, precedencia, precedenze, dependency,
        deps, inward link blocks, dependencies, dependence, dependance, dependencia, depends
        on, depend, dep, dependent on, depends upon, depende, after, start after, comes
        after, follows, blocked by, waits for, requires, prerequisite, prereq, prerequis,
        prerrequisito, prerequisito, previous, prev, prior, antecedent, antecesor,
        antecesora, antecessora, anterieure, anteriorite, anterior, anteriores, vorganger,
        vorgaenger, abhangig von, abhangigkeiten, voorganger, voorafgaande taken,
        foregaende, poprzednik, poprzedniki, poprzedzajace, predchudce, predchudci,
        pendahulu, mendahului, sebelumnya, oncul, onculler, предшественник, предшественники,
        предшествующие, попередники, 前置任务, 依赖, 依赖任务,
        紧前工作, 紧前活动, 紧前工序, 前置活动,
        先行タスク, 先行作業, 선행 작업""",
    "successors": """successor, succ, sucessor, sucesor, sucesora, sucesores, sucessora,
        sucessores, successeur, successori, succeeding, followed by, follower, precedes, blocks,
        blocking, blocking dependencies, outward link blocks, posterieure, suivante, siguiente,
        next, nachfolger, opvolger, nastepnik, nastepniki, последователи, 后续任务, 紧后工作,
        紧后活动, 後続タスク, 후속 작업""",
    "lag": "lag, lag time, time lag, predecessor lag, dependency lag",
    "from": """from node, from event, start node, start event, tail, tail event, tail node, i,
        i node, i event, initial node, initial event, nodo inicial, evento inicial;
        from, source, von, desde""",
    "to": """to node, to event, end node, end event, finish node, head, head event, head node, j,
        j node, j event, final node, final event, nodo final, evento final;
        to, target, nach, hasta""",
    "level": """outline level, wbs level, indent, indent level, gliederungsebene, nivel de esquema,
        niveau hierarchique, nivel da estrutura de topicos, уровень структуры, 大纲级别;
        level, nivel, niveau, ebene, livello, poziom, уровень""",
    "parent": "parent, parent id, parent name, parent wbs, subtask of",
    "resources": """resource names, resource, assigned resources, resources needed, recurso,
        nombres de los recursos, nomes dos recursos, ressource, ressourcen, ressourcennamen,
        noms ressources, risorse, nomi risorse, resourcenamen, zasoby, nazwy zasobow, sumber daya,
        ресурсы, названия ресурсов, 资源名称, 资源, リソース名, resource type,
        resource id; resource initials""",
    "quantity": """resource quantity, resource qty, resource units, resource amount,
        resource demand""",
    "release": "release, release date, release time, ready time",
    "due": "due, due date",
    "deadline": "deadline",
    "weight": "weight",
    # The rest are no roles, but say why a column is ignored, or what to ask about it.
    "estimate": """optimistic, most likely, likely, most probable, pessimistic, realistic,
        best case, worst case, optimista, mas probable, pesimista, otimista, mais provavel,
        pessimista, optimiste, probable, pessimiste, optimistisch, wahrscheinlich, pessimistisch,
        opt, ml, pess; a, m, b, o, p, tm, tp, min, max, minimum, maximum""",
    "start": """start, start date, start time, start day, begin, begin date, inicio,
        comienzo, fecha inicio, data inicio, debut, date debut, anfang, beginn, inizio,
        начало, 开始时间""",
    "finish": """finish, finish date, finish time, finish day, end, end date, end time, end day,
        fin, fecha fin, termino, data fim, date fin, ende, fine, окончание, 完成时间""",
    "window": """early start, earliest start, late finish, latest finish, earliest start time,
        latest finish time""",
    "worked": """es, ef, ls, lf, est, eft, lst, lft, tf, ff, early finish, earliest finish,
        late start, latest start, earliest finish time, latest start time, critical, critical path,
        is critical, on critical path, sd, std dev, standard deviation, sigma, var, complete, done,
        completion, percent complete, pct complete, progress, status, milestone, priority, work,
        effort, faz, fez, saz, sez, gp, fp, puffer, gesamtpuffer, holgura, holgura total, folga,
        marge, marge totale, marge libre, completado, concluida, acheve, abgeschlossen, indicators,
        task calendar, is milestone, maximum reduction, max reduction, maximum reduction time,
        parallel with, time saved, story points, sprint, risk, risk score, pert std dev""",
    "group": "phase, stage, section, category, group, project, fase, etapa, task mode, type",
    "people": """assigned to, assignee, assigned, owner, responsible, who, lead, team, crew,
        responsable, responsavel, verantwortlich, trade, role, owner role, worker, labor, labour,
        manpower, equipment, machine, maquina, maschine""",
}

NONE = """- -- --- – — − _ / . ∅ ø [] {} () 0 0.0 -1 none n/a n.a. n.a na #n/a nil null nan no
nothing empty (none) ninguna ninguno nenhuma nenhum aucun aucune keine kein keiner nessuna nessuno
geen ingen brak yok нет 无 無 なし 없음"""
NONE_PHRASES = (
    "no predecessor",
    "no predecessors",
    "no dependencies",
    "not applicable",
    "tidak ada",
)
YES = ("yes", "true", "y", "1", "ja", "sí", "sim", "oui")
NO = ("no", "false", "n", "0")
ENDS = {
    "predecessors": ("start", "begin", "project start", "inicio", "debut", "beginn", "anfang"),
    "successors": ("end", "finish", "project end", "fin", "fim", "ende"),
}

# Microsoft Project translates the types of links. Each list is in the order FS, SS, FF, SF.
LINK_TYPES = (
    "FS SS FF SF",
    "EA AA EE AE",
    "FC CC FF CF",
    "FD DD FF DF",
    "TI II TT IT",
    "FI II FF IF",
    "ZR RR ZZ RZ",
    "ОН НН ОО НО",
)
