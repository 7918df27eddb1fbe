package dev.marketloop.models.shares.data;

import dev.marketloop.model.TableSchema;
import dev.marketloop.table.Range;
import dev.marketloop.table.Table;
import dev.marketloop.table.TableRules;
import dev.marketloop.table.UniqueKey;
import java.util.List;
import java.util.Map;

/** The model's tables. */
public final class SharesTables {
    /** PyBLP's headers. */
    private static final Map<String, String> ALIASES = Map.of(
            Table.MARKET,
            "market_ids",
            SharesProducts.PRODUCT,
            "product_ids",
            SharesProducts.FIRM,
            "firm_ids",
            SharesProducts.NEST,
            "nesting_ids",
            SharesProducts.SHARE,
            "shares",
            SharesTerms.PRICE,
            "prices",
            SharesProducts.WEIGHT,
            "weights");

    /** A product's {@code weight} in the spec must not turn off the agents' weights. */
    private static final TableRules MARKETS = TableRules.NONE
            .withObservation("market", Table.MARKET, Table.TICK)
            .withAliases(ALIASES)
            .withCovariateRoles();

    public static final TableSchema PRODUCTS = new TableSchema(
            SharesProducts.TABLE,
            "market, tick and product",
            TableSchema.Presence.REQUIRED,
            List.of(SharesProducts.PRODUCT, SharesProducts.FIRM, SharesProducts.NEST),
            List.of(SharesProducts.SHARE, SharesTerms.PRICE),
            List.of(SharesProducts.PRODUCT, SharesProducts.FIRM, SharesProducts.NEST, SharesTerms.PRICE),
            MARKETS.withKey(UniqueKey.perMarketAndTick(SharesProducts.PRODUCT))
                    .withRanges(Range.share(
                                    SharesProducts.SHARE,
                                    "Give sales over the market's size. 'where: share > 0' leaves out what sold nothing")
                            .naming(Table.MARKET, Table.TICK, SharesProducts.PRODUCT)));

    public static final TableSchema AGENTS = new TableSchema(
            SharesProducts.AGENTS,
            "market, tick and kind of consumer, with nodes0, nodes1, ... and demographics",
            TableSchema.Presence.OPTIONAL,
            List.of(),
            List.of(SharesProducts.WEIGHT),
            List.of(SharesProducts.WEIGHT),
            MARKETS);

    private SharesTables() {}
}
