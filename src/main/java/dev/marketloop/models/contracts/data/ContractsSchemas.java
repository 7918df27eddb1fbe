package dev.marketloop.models.contracts.data;

import dev.marketloop.model.TableSchema;
import dev.marketloop.table.Range;
import dev.marketloop.table.Table;
import dev.marketloop.table.TableRules;
import dev.marketloop.table.UniqueKey;
import java.util.List;

/** The columns, keys and ranges of the model's two tables. */
public final class ContractsSchemas {
    public static final TableSchema PRODUCTS = new TableSchema(
            ContractsProducts.TABLE,
            "market, tick and product",
            TableSchema.Presence.REQUIRED,
            List.of("product", "carrier"),
            List.of(
                    "fee",
                    "handset_price",
                    "etf",
                    "share",
                    "list_price",
                    ContractsProducts.HANDSET_COST,
                    "rent",
                    "delta",
                    ContractsProducts.UNOBSERVED),
            List.of(
                    "share",
                    "list_price",
                    ContractsProducts.HANDSET_COST,
                    "rent",
                    "delta",
                    ContractsProducts.UNOBSERVED),
            TableRules.NONE
                    .withObservation("market", Table.MARKET)
                    .withKey(UniqueKey.perMarketAndTick("product")
                            .withRemedy("Keep one row, or give the two products different names"))
                    .withRanges(Range.nonNegative("etf", "Give 0 or more")
                            .where(ContractsProducts::observed)
                            .naming(Table.MARKET, Table.TICK, "product"))
                    .withCovariateRoles(ContractsProducts.HANDSET_COST, "rent", "delta"));
    public static final TableSchema TYPE_SHARES = new TableSchema(
            "type_shares",
            "market, tick, type and carrier",
            TableSchema.Presence.OPTIONAL,
            List.of("type", "carrier"),
            List.of("share"),
            List.of(),
            TableRules.NONE
                    .withObservation("market", Table.MARKET)
                    .withKey(UniqueKey.perMarketAndTick("type", "carrier"))
                    .withRanges(Range.nonNegative("share", "Give fractions of the type's own consumers")));

    private ContractsSchemas() {}
}
