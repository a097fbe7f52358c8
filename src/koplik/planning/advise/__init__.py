"""What elimination takes, when the next campaign is due, and where an extra dose does most.

`advise` gives it all. `frontiers` and `next_campaigns` are the quick parts, for a batch or a page that must keep up.
"""

from koplik.planning.advise.advice import Advice, StrategyAdvice, advise
from koplik.planning.advise.quick import frontiers, next_campaigns

__all__ = ["Advice", "StrategyAdvice", "advise", "frontiers", "next_campaigns"]
