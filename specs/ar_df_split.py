"""AR-DF with each state shared among several power splits. See docs/mathematics/beyond.md."""

from diamond_sym.specs import ar_df

spec = ar_df.spec.replace(
    name="ar-df-split", split=True, summary="ar-df with each state split among several settings"
)
