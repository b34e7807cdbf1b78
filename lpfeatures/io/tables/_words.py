"""The words that people put in headers and cells, in the languages that we have met.

A word only suggests a role. What the column holds has the last say (see `_contents`).
"""

# ruff: noqa: RUF001

import re
import unicodedata


def fold(text: str) -> str:
    """Without case and accents.

    >>> fold("Empfänger")
    'empfanger'
    """
    apart = unicodedata.normalize("NFD", text.casefold())
    return unicodedata.normalize("NFC", re.sub("[\u0300-\u036f]", "", apart))


def _set(words: str) -> frozenset[str]:
    return frozenset(fold(words).split())


# Names that mark the ends only when both stand in the header.
_PAIRS = [
    pair.split("/")
    for pair in _set("""
        caller/callee follower/followee follower/followed citing/cited payer/payee
        nominator/nominee respondent/nominee rater/ratee trustor/trustee
        von/nach von/an von/zu quelle/ziel absender/empfänger sender/empfänger
        source/cible de/à de/vers expéditeur/destinataire émetteur/récepteur départ/arrivée
        origen/destino fuente/destino desde/hacia remitente/destinatario emisor/receptor
        origem/destino de/para fonte/alvo remetente/destinatário
        origine/destinazione da/a mittente/destinatario sorgente/destinazione
        van/naar bron/doel fra/til från/till källa/mål od/do źródło/cel nadawca/odbiorca
        kaynak/hedef источник/цель откуда/куда отправитель/получатель
        源/目标 起点/终点 来源/目标 始点/終点 送信者/受信者 출발/도착
    """)
]
END_PAIRS = {first: {y for x, y in _PAIRS if x == first} for first, _ in _PAIRS}
LAYERS = _set("""
    tie network beziehung beziehungsart beziehungstyp typ art schicht ebene couche lien typedelien
    typederelation tipo relación capa vínculo tipoderelación relação camada tipoderelação
    relazione strato livello laag relatie soort relacja warstwa rodzaj katman ilişki
    слой тип связь отношение 层 类型 关系 種類 関係 관계 유형
""")
# In a table of pairs, these name the column of 0 and 1 that says which are edges.
LABELS = _set("""
    link islink haslink linked edge hasedge connected class truth groundtruth ytrue positive
    kante klasse existiert lien classe étiquette existe enlace clase etiqueta rótulo etichetta
    метка 标签 ラベル 레이블
""")
WEIGHTS = _set("gewicht poids peso waga vikt vægt ağırlık вес 权重 重み 가중치")
# Amounts that serve as weights on request. Unlike a weight of 0, their 0 may still be an edge.
AMOUNTS = _set("""
    rating ratings grade stars score count counts n freq frequency amount value volume quantity qty
    duration intensity times plays total sign capacity flow
    bewertung anzahl betrag wert menge dauer häufigkeit stärke note nombre montant valeur durée
    quantité fréquence valoración puntuación calificación cantidad importe valor duración
    frecuencia nota avaliação quantidade voto valutazione importo valore aantal bedrag waarde
    ocena liczba оценка рейтинг количество сумма 评分 次数 金额 評価 回数
""")
# Amounts whose 0 is a verdict, and so an edge.
RATINGS = _set("""
    rating ratings grade stars bewertung note valoración calificación nota avaliação voto
    valutazione ocena оценка рейтинг 评分 評価
""")
PAGES = _set("page pages pp seite seiten página pagina line position")
# Beside the recipients of a message.
COPIES = _set("cc bcc")
MEASURES = _set("""
    age lat latitude lon long lng longitude distance dist length km price cost salary income
    height size degree probability prob pvalue share percent rank
    edad idade età leeftijd wiek возраст entfernung preis prix precio distancia
""")
TRAITS = _set("""
    gender sex female male department dept office nationality
    geschlecht abteilung sexe genre sexo género sesso geslacht płeć пол 性别 性別
""")
TIMES = _set("""
    time timestamp date datetime day year month week t ts when unixtime epoch created createdat
    datum zeit zeitstempel zeitpunkt jahr jour année heure horodatage fecha hora año data
    ano anno giorno tijd jaar czas rok tarih дата время год 时间 日期 年份 日付 日時 날짜
""")
STARTS = _set("""
    start begin since onset from first started formed
    beginn anfang seit von début depuis inicio desde inizio dal начало 开始 開始
""")
STOPS = _set("""
    end stop until terminus to last ended
    ende bis fin hasta fim fine einde конец 结束 終了
""")
ORDINALS = _set("""
    first second third fourth fifth best st nd rd th no nr erste erster zweite zweiter dritte
    dritter premier première deuxième troisième primer primero primera segundo segunda tercer
    tercero tercera
""")
TOTALS = _set("total totals sum summe gesamt somme suma soma totale totaal итого 合计 合計")

IDS = _set("id ids nr no num number key code idx index name label uid nummer numéro código 编号")
NODES = _set("node vertex id name label nom nombre nome naam имя 姓名 名前 knoten nœud nodo")
PEOPLE = _set("""
    user person people customer client author actor member student pupil employee patient player
    buyer shopper reader viewer listener reviewer director inventor voter investor respondent
    doctor teacher participant developer researcher woman account visitor
    benutzer nutzer kunde autor mitglied schüler mitarbeiter personne utilisateur auteur membre
    élève étudiant usuario cliente persona miembro alumno estudiante pessoa aluno utente autore
    gebruiker klant persoon użytkownik klient osoba пользователь клиент автор 用户 顧客 ユーザー
""")
# What one node is to another of its own kind.
RELATIVES = _set("""
    friend partner spouse contact colleague coworker collaborator coauthor neighbor neighbour peer
    follower followee following followed manager boss supervisor advisor adviser mentor mentee
    parent child mother father sibling nominee nomination choice other related similar reference
    cited citing reply opponent winner loser seller lender borrower supplier
    freund freundin kollege kontakt ami amie collègue partenaire amigo amiga pareja socio
    compañero contacto colega parceiro amico vriend przyjaciel znajomy друг партнёр 朋友 友人
""")
# Kinds of thing, one on a line with its other names.
THINGS = {
    word: kind
    for kind, line in enumerate(
        """
        item product article sku asin artikel produkt ware produit producto artículo produto
        movie film película filme pelicula фильм 电影 映画 video show anime
        book isbn buch livre libro livro boek książka книга
        song track lied chanson canción música
        paper publication patent doi document
        товар 商品 物品
        club group team committee board organization organisation verein gruppe groupe grupo équipe
        event meeting veranstaltung événement evento
        course class kurs cours curso corso
        company firm business firma unternehmen entreprise empresa azienda
        drug chemical compound medikament médicament fármaco
        disease disorder diagnosis phenotype symptom krankheit maladie enfermedad
        gene protein gen gène protéine proteína
        plant pflanze plante planta
        pollinator bestäuber pollinisateur polinizador
        place venue location restaurant hotel shop store
        project repo repository projekt projet proyecto
        tag keyword topic hashtag word
        artist band
        game app
        recipe
        ingredient
        skill
        post page question thread
        """.strip().splitlines()
    )
    for word in _set(line)
}

YES = _set("yes y true t x ja j oui sí s sim tak да 是 はい wahr vrai verdadero vero waar ✓")
NO = _set("no n false f nein non não nee nej nie нет 否 いいえ falsch faux falso onwaar")
BLANK = _set("na n/a nan null none <na> #n/a - . ?") | {""}

# Gephi's column Type, as its translations write it. These are matched after `fold`.
_DIRECTED = (
    "directed|dirigee?|orientee?|gerichtet|dirigid[ao]|direcionad[ao]|dirett[ao]|orientat[ao]"
    "|gericht|skierowan[aey]|orientovan[aey]|iranyitott|dirigit|orientat|directionat[a]?"
    "|(ориентированн|направленн|орієнтован|спрямован|κατευθυνομεν)\\w+"
)
DIRECTED = f"({_DIRECTED}|yonlu|有向的?|유향|방향성?)"
UNDIRECTED = (
    f"((un|non|no|nao|nicht|niet|on|in|nie|ne|не|μη)[ _-]?({_DIRECTED})"
    "|iranyitatlan|yonsuz|[无無]向的?|무향|무방향성?|비방향성?)"
)
MUTUAL = "(mutual|mutuel(le)?|mutu[ao]|gegenseitig|wechselseitig)"
