package dev.marketloop.models.contracts.estimate;

import dev.marketloop.input.Spelling;
import dev.marketloop.models.contracts.data.ContractsProducts;
import dev.marketloop.models.contracts.data.ContractsSchemas;
import dev.marketloop.models.contracts.data.OfferGrid;
import dev.marketloop.models.contracts.economics.ConsumerType;
import dev.marketloop.models.contracts.economics.DynamicDemand;
import dev.marketloop.models.contracts.economics.Flows;
import dev.marketloop.models.contracts.economics.Offers;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.special.Normal;
import dev.marketloop.table.Data;
import dev.marketloop.table.Ids;
import dev.marketloop.table.Keys;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;

/** The table {@code type_shares}, and the two equations that it gives each type after the first: equation (6). */
public final class TypeShares {
    public static final String TABLE = ContractsSchemas.TYPE_SHARES.name();

    /** Gaps that are smaller than this, or less correlated over time than that, count as independent. */
    private static final double EXACT = 1e-6;

    private static final double LASTING = 0.2;

    /** {@code fee} is the mean of the carrier's fees there. */
    private record Row(int type, int tick, int carrier, double share, double fee) {}

    private record Gap(Row row, double size) {}

    private final DynamicDemand demand;
    private final int size;
    private final List<List<Row>> byMarket = new ArrayList<>();
    /** Fees are measured from their mean in their own spread, which leaves the solution as it is. */
    private final double[] centres;

    private final double[] spreads;

    TypeShares(DynamicDemand demand, Data data) {
        this.demand = demand;
        ContractsProducts products = demand.products;
        int types = products.terms.weights().length;
        size = 2 * (types - 1);
        products.markets.forEach(market -> byMarket.add(new ArrayList<>()));
        if (types > 1) {
            read(ContractsProducts.located(data.table(TABLE)));
        }
        centres = new double[types];
        spreads = new double[types];
        for (int type = 1; type < types; type++) {
            int own = type;
            double[] fees = byMarket.stream()
                    .flatMap(List::stream)
                    .filter(row -> row.type() == own)
                    .mapToDouble(Row::fee)
                    .toArray();
            centres[type] = Arrays.stream(fees).average().orElse(0);
            spreads[type] = Math.sqrt(Arrays.stream(fees)
                    .map(fee -> (fee - centres[own]) * (fee - centres[own]))
                    .average()
                    .orElse(0));
        }
    }

    private void read(Table table) {
        ContractsProducts products = demand.products;
        List<String> types = products.terms.types();
        Ids markets = new Ids();
        products.markets.forEach(market -> markets.code(market.name()));
        Ids ticks = new Ids();
        products.ticks.forEach(ticks::code);
        double[] shares = table.numbers("share");
        Keys keys = new Keys();
        int[] whole = keys.code(table, List.of(Table.MARKET, Table.TICK, "type"));
        double[] sums = new double[keys.size()];
        List<double[]> fees = products.markets.stream()
                .map(market -> market.grid().spread(market.own(products.fee)))
                .toList();
        for (int row = 0; row < shares.length; row++) {
            String type = table.column("type").text(row);
            String carrier = table.column("carrier").text(row);
            String place = "type " + Spelling.quote(type) + " with carrier " + Spelling.quote(carrier) + " in "
                    + table.marketAndTick(row);
            sums[whole[row]] += shares[row];
            if (!types.contains(type)) {
                throw table.refuse(row, "the spec has no type " + Spelling.quote(type), Spelling.suggest(type, types));
            }
            if (sums[whole[row]] > 1 + 1e-3) {
                throw table.refuse(
                        row,
                        "the share of " + place + " takes that type's shares above 1",
                        "Give fractions of the type's own consumers");
            }
            int m = markets.find(table.column(Table.MARKET).text(row));
            Optional<Row> found = m < 0
                    ? Optional.empty()
                    : row(
                            products.markets.get(m),
                            fees.get(m),
                            types.indexOf(type),
                            ticks.find(table.column(Table.TICK).text(row)),
                            carrier,
                            shares[row]);
            if (found.isEmpty() && shares[row] > 0) {
                throw table.refuse(
                        row, "'products' has nothing on sale for " + place, "Check the names, or remove the row");
            }
            found.filter(one -> one.type() > 0).ifPresent(one -> byMarket.get(m).add(one));
        }
    }

    private static Optional<Row> row(
            ContractsProducts.Market market, double[] fees, int type, int dataTick, String name, double share) {
        OfferGrid grid = market.grid();
        int tick = grid.first + dataTick - market.firstTick();
        int carrier = market.carriers().indexOf(name);
        return tick < grid.first || tick >= grid.played
                ? Optional.empty()
                : IntStream.range(0, grid.size(tick))
                        .filter(j -> grid.carrier[j] == carrier)
                        .mapToDouble(j -> fees[grid.start[tick] + j])
                        .average()
                        .stream()
                        .mapToObj(fee -> new Row(type, tick, carrier, share, fee))
                        .findFirst();
    }

    /** Why the rows cannot fix some type's two parameters, if so. */
    Optional<String> obstacle() {
        return IntStream.range(1, spreads.length)
                .filter(type -> !(spreads[type] > 1e-9 * Math.abs(centres[type])))
                .mapToObj(type -> "the type "
                        + Spelling.quote(demand.products.terms.types().get(type))
                        + " needs rows in type_shares whose carriers' mean fees differ")
                .findFirst();
    }

    /** The equations' sums, each in the place of the parameter that it fixes, and their variance if the gaps are independent. */
    record Gaps(double[] sums, DMatrixRMaj variance) {}

    public Gaps at(List<ConsumerType> tastes, double[] delta, Workers workers) {
        double[] sums = new double[size];
        DMatrixRMaj variance = new DMatrixRMaj(size, size);
        for (List<Gap> market : workers.map(size == 0 ? 0 : byMarket.size(), m -> gaps(m, tastes, delta))) {
            for (Gap gap : market) {
                double[] term = term(gap.row, gap.size);
                sums = Matrices.plus(sums, 1, term);
                Matrices.addOuter(variance, 1, term);
            }
        }
        return new Gaps(sums, variance);
    }

    /**
     * The gaps' correlation from tick to tick, or 0 if they show none. Those of a fresh survey are independent, but not those of
     * the same consumers in tick after tick.
     */
    double persistence(List<ConsumerType> tastes, double[] delta) {
        double products = 0;
        double squares = 0;
        int pairs = 0;
        for (List<Gap> series : series(tastes, delta)) {
            for (int i = 1; i < series.size(); i++) {
                Gap gap = series.get(i);
                Gap before = series.get(i - 1);
                if (gap.row.tick == before.row.tick + 1) {
                    products += gap.size * before.size;
                    squares += (gap.size * gap.size + before.size * before.size) / 2;
                    pairs++;
                }
            }
        }
        double correlation = products / squares;
        return squares > EXACT * EXACT * pairs && correlation > Math.max(LASTING, Normal.Z95 / Math.sqrt(pairs))
                ? correlation
                : 0;
    }

    /** The variance of the equations' sums, if each series of gaps follows an AR(1) with this slope and a spread of its own. */
    DMatrixRMaj variance(List<ConsumerType> tastes, double[] delta, double slope) {
        DMatrixRMaj variance = new DMatrixRMaj(size, size);
        for (List<Gap> series : series(tastes, delta)) {
            double square =
                    series.stream().mapToDouble(gap -> gap.size * gap.size).reduce(0, Double::sum) / series.size();
            // A tick's innovation reaches every later gap, so the sums take it with this weight.
            double[] reach = new double[size];
            int next = series.size() - 1;
            for (int tick = series.get(next).row.tick; next >= 0; tick--) {
                reach = Matrices.times(slope, reach);
                if (series.get(next).row.tick == tick) {
                    reach = Matrices.plus(reach, 1, term(series.get(next--).row, 1));
                }
                Matrices.addOuter(variance, next < 0 ? square : square * (1 - slope * slope), reach);
            }
        }
        return variance;
    }

    /** The gaps of each market, type and carrier, by tick. */
    private List<List<Gap>> series(List<ConsumerType> tastes, double[] delta) {
        Map<List<Integer>, List<Gap>> series = new LinkedHashMap<>();
        for (int m = 0; size > 0 && m < byMarket.size(); m++) {
            for (Gap gap : gaps(m, tastes, delta)) {
                series.computeIfAbsent(List.of(m, gap.row.type, gap.row.carrier), key -> new ArrayList<>())
                        .add(gap);
            }
        }
        series.values().forEach(gaps -> gaps.sort(Comparator.comparingInt(gap -> gap.row.tick)));
        return List.copyOf(series.values());
    }

    private List<Gap> gaps(int m, List<ConsumerType> tastes, double[] delta) {
        Offers offers = demand.at(m, delta);
        List<double[][]> fitted = Flows.of(offers, tastes.subList(1, tastes.size()), false).stream()
                .map(type -> offers.grid().byCarrier(type.share))
                .toList();
        return byMarket.get(m).stream()
                .map(row -> new Gap(row, row.share() - fitted.get(row.type() - 1)[row.tick()][row.carrier()]))
                .toList();
    }

    /** What a row with this gap adds to the equations. */
    private double[] term(Row row, double gap) {
        double[] term = new double[size];
        term[2 * row.type() - 1] = gap;
        term[2 * row.type() - 2] = gap * (row.fee() - centres[row.type()]) / spreads[row.type()];
        return term;
    }
}
