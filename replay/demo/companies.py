"""The companies of the fictional market, and the indices for which each is a candidate."""

from decimal import Decimal
from typing import NamedTuple

_CASINOS = """Basilisk Centaur Chimera Cyclops Djinn Dryad Gargoyle Golem Gorgon Griffin Harpy Hydra Kelpie
Kraken Leviathan Manticore Minotaur Nymph Ogre Pegasus Phoenix Satyr Selkie Siren"""
_BETTING = "Jackalope Sphinx Sprite Troll Unicorn Valkyrie Wyvern Yeti"
_STREAMING = "Banshee Bunyip Cerberus Dragon Faun Goblin Hippogriff Imp Kobold Lindworm"
_GAMES = "Mermaid Naiad Pixie Roc Salamander Simurgh Sylph Thunderbird Undine Wendigo Werewolf Wraith"
_TRADES = (
    (_BETTING, "Interactive", "iGaming"),
    (_CASINOS, "Casinos", ""),
    (_STREAMING, "Streaming", "Content Streaming"),
    (_GAMES, "Games", "E-Sports"),
)
_NEW_YORK, _PARIS, _LONDON = ("USD", "US", "XNYS"), ("EUR", "FR", "XPAR"), ("GBX", "GB", "XLON")
_HOMES = (_NEW_YORK, _NEW_YORK, _NEW_YORK, _PARIS, _NEW_YORK, _LONDON)
_FIXED_LIST = ("JACKALOPE", "MERMAID", "NAIAD", "PIXIE", "SALAMANDER", "SIMURGH", "SYLPH", "THUNDERBIRD")
_DIVERSIFIED = ("OGRE", "IMP")
"""These companies earn too little from the theme, so that a review has a candidate to turn down."""


class Company(NamedTuple):
    security: str
    name: str
    currency: str
    country: str
    exchange: str
    segment: str
    rank: int
    """The company's place by size within its trade. The largest has rank 0."""

    @property
    def revenue_share(self) -> Decimal:
        return Decimal("0.15" if self.security in _DIVERSIFIED else "0.9")

    @property
    def indices(self) -> list[str]:
        gambling = ["WAGR", "MVBJK"] if self.segment in ("", "iGaming") else []
        online = ["SOLGAME", "STREAM"] if self.segment else []
        return gambling + online + (["AKGAME"] if self.security in _FIXED_LIST else [])


COMPANIES = [
    Company(creature.upper(), f"{creature} {trade} (fictional)", *_HOMES[rank % len(_HOMES)], segment, rank)
    for creatures, trade, segment in _TRADES
    for rank, creature in enumerate(creatures.split())
]
