package dev.marketloop.models.contracts.game;

import dev.marketloop.models.contracts.data.ContractsProducts;
import dev.marketloop.models.contracts.data.ContractsSchemas;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntToDoubleFunction;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The rows that a market logs for one tick. */
final class ContractsTables {
    private static final List<String> COLUMNS = List.of(
            "product",
            "carrier",
            "handset",
            "fee",
            "handset_price",
            "etf",
            "share",
            "list_price",
            "rent",
            ContractsProducts.UNOBSERVED);

    private final ContractsEconomy economy;
    private final List<String> handsets;
    private final List<String> products;
    private final int[] typeStarts;

    ContractsTables(ContractsEconomy economy) {
        this.economy = economy;
        handsets = IntStream.rangeClosed(1, economy.handsets)
                .mapToObj(h -> "h" + h)
                .toList();
        products = economy.carriers.stream()
                .flatMap(carrier -> handsets.stream().map(handset -> carrier + "." + handset))
                .toList();
        typeStarts = economy.typeStarts();
    }

    Data rows(ContractsMarket market) {
        int tick = market.now - economy.grid.first + 1;
        int from = (tick - 1) * economy.products;
        int[][] holders = IntStream.range(0, market.counts.length)
                .mapToObj(market::holders)
                .toArray(int[][]::new);
        return tables(
                market.posted.clone(),
                Arrays.copyOfRange(market.handset, from, from + economy.products),
                Arrays.copyOfRange(market.etf, from, from + economy.products),
                holders,
                economy.covariates(market.number, tick));
    }

    Data blank() {
        return tables(
                new double[0],
                new double[0],
                new double[0],
                new int[0][],
                new double[economy.covariates.names().size()][0]);
    }

    private Data tables(double[] fee, double[] handset, double[] etf, int[][] holders, double[][] covariates) {
        int rows = fee.length;
        double[] share = IntStream.range(0, rows)
                .mapToDouble(j -> (double)
                                Arrays.stream(holders).mapToInt(type -> type[j]).sum()
                        / economy.consumers)
                .toArray();
        List<Column> columns = new ArrayList<>(List.of(
                labels(rows, j -> j, products),
                labels(rows, j -> j / economy.handsets, economy.carriers),
                labels(rows, j -> j % economy.handsets, handsets),
                new Column.Reals(fee),
                new Column.Reals(handset),
                new Column.Reals(etf),
                new Column.Reals(share),
                reals(rows, j -> economy.listPrice),
                reals(rows, j -> economy.rent),
                new Column.Integers(
                        Arrays.stream(share).mapToInt(held -> held == 0 ? 1 : 0).toArray())));
        Arrays.stream(covariates).map(Column.Reals::new).forEach(columns::add);
        Table table = new Table(
                ContractsProducts.TABLE,
                Stream.concat(COLUMNS.stream(), economy.covariates.names().stream())
                        .toList(),
                columns);
        return economy.terms.types().isEmpty() ? Data.of(table) : Data.of(table, typeShares(holders));
    }

    private Table typeShares(int[][] holders) {
        int carriers = economy.carriers.size();
        int rows = holders.length * carriers;
        return new Table(
                ContractsSchemas.TYPE_SHARES.name(),
                List.of("type", "carrier", "share"),
                List.of(
                        labels(rows, row -> row / carriers, economy.terms.types()),
                        labels(rows, row -> row % carriers, economy.carriers),
                        reals(
                                rows,
                                row -> (double) Arrays.stream(
                                                        holders[row / carriers],
                                                        row % carriers * economy.handsets,
                                                        (row % carriers + 1) * economy.handsets)
                                                .sum()
                                        / (typeStarts[row / carriers + 1] - typeStarts[row / carriers]))));
    }

    private static Column labels(int rows, IntUnaryOperator code, List<String> names) {
        return new Column.Labels(IntStream.range(0, rows).map(code).toArray(), names);
    }

    private static Column reals(int rows, IntToDoubleFunction value) {
        return new Column.Reals(IntStream.range(0, rows).mapToDouble(value).toArray());
    }
}
