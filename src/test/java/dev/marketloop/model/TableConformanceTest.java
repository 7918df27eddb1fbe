package dev.marketloop.model;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.marketloop.Fixtures;
import dev.marketloop.Followed;
import dev.marketloop.Marketloop;
import dev.marketloop.input.InputException;
import dev.marketloop.input.Setting;
import dev.marketloop.model.TermLists.TermList;
import dev.marketloop.model.estimate.BaseLevels;
import dev.marketloop.study.Study;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Ids;
import dev.marketloop.table.Keys;
import dev.marketloop.table.Table;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Assumptions;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.MethodSource;

/** What users do to tables, tried on every model's. Each gives the clean result, or a refusal that names the cause. */
@ParameterizedClass
@MethodSource("models")
class TableConformanceTest {
    private static final Map<String, Data> ROWS = new HashMap<>();

    @Parameter
    String name;

    @TempDir
    Path folder;

    static Set<String> models() {
        return ConformanceTest.models();
    }

    private Study starter() {
        return Fixtures.starter(Marketloop.model(name), "questions=[]");
    }

    /** The starter's rows. A sample that was drawn in one tick is spread over twenty. */
    private Data rows() {
        return ROWS.computeIfAbsent(name, key -> {
            Study study = starter();
            return study.specification() instanceof Specification.Sampling sampler
                    ? sampler.sample(((Model.HasStarterData) study.model()).starterData(), study.parameters(), 1)
                            .map(table -> table.with(
                                    Table.TICK,
                                    new Column.Integers(IntStream.range(0, table.rows())
                                            .map(row -> 1 + 20 * row / table.rows())
                                            .toArray())))
                    : Fixtures.rows(study);
        });
    }

    private Study saved(Data data, String... overrides) {
        List<String> all = new ArrayList<>(List.of(overrides));
        all.add(0, "estimators=[" + starter().description().estimators().get(0).name() + "]");
        try {
            for (Table table : data.tables()) {
                Path file = Files.writeString(folder.resolve(table.name() + ".csv"), Fixtures.csv(table));
                all.add("data." + table.name() + "=" + file);
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return starter().with(all);
    }

    private Estimate fit(Data data, String... overrides) {
        return Marketloop.fit(saved(data, overrides), 2)
                .estimates()
                .values()
                .iterator()
                .next()
                .estimate();
    }

    /** Each estimate within this part of its interval's width. */
    private static void assertAlike(Estimate actual, Estimate clean, double widths) {
        assertThat(actual.status()).as(actual.message()).isEqualTo(Status.CONVERGED);
        assertThat(actual.names()).isNotEmpty().containsExactlyInAnyOrderElementsOf(clean.names());
        for (Estimate.Parameter one : clean.parameters()) {
            assertThat(actual.find(one.name()).orElseThrow().estimate())
                    .as(one.name())
                    .isCloseTo(one.estimate(), within(widths * (one.upper() - one.lower())));
        }
    }

    private static Column texts(int rows, IntFunction<String> cell) {
        return Column.Labels.of(IntStream.range(0, rows).mapToObj(cell));
    }

    private TableSchema schema(Table table) {
        return starter().description().tables().stream()
                .filter(schema -> schema.name().equals(table.name()))
                .findFirst()
                .orElseThrow();
    }

    @Test
    void shuffledRowsGiveTheSameEstimates() {
        assertAlike(fit(rows().map(this::shuffled)), fit(rows()), 1e-3);
    }

    /** Where the schema gives the order of a market's rows a meaning, they keep it, scattered among the others'. */
    private Table shuffled(Table table) {
        List<Integer> order =
                new ArrayList<>(IntStream.range(0, table.rows()).boxed().toList());
        Collections.shuffle(order, new Random(1));
        if (!schema(table).rowPer().contains("order")) {
            return table.select(order.stream().mapToInt(row -> row).toArray());
        }
        int[] codes = new Keys().code(table, table.placeAnd());
        var groups = new Keys().groups(table, table.placeAnd());
        int[] taken = new int[groups.count()];
        return table.select(order.stream()
                .mapToInt(row -> groups.row(codes[row], taken[codes[row]]++))
                .toArray());
    }

    @Test
    void aRepeatedBlockIsRefusedWithBothLines() {
        for (Table table : rows().tables()) {
            Data joined = Fixtures.changed(rows(), table.name(), once -> Table.stack(List.of(once, once)));
            if (schema(table).presence() == TableSchema.Presence.TIMELESS) {
                // It lists facts, and an equal row adds none.
                assertAlike(fit(joined), fit(rows()), 1e-6);
                continue;
            }
            assertThatThrownBy(() -> fit(joined), table.name())
                    .isInstanceOf(InputException.class)
                    .hasMessageContainingAll(table.name() + ".csv, line " + (table.rows() + 2) + " ", "at line 2")
                    .hasMessageFindingMatch("twice|repeat");
        }
    }

    @Test
    void aChangedSpellingOfAnyIdIsRefusedNamingBoth() {
        for (Table table : rows().tables()) {
            for (String role : Stream.concat(Stream.of(Table.MARKET), schema(table).ids().stream())
                    .filter(table::has)
                    .toList()) {
                Column ids = table.column(role);
                Data respelt = Fixtures.changed(
                        rows(),
                        table.name(),
                        own -> own.with(
                                role, texts(own.rows(), row -> row > 1 ? ids.text(row) : row == 0 ? "Bolt" : "BOLT.")));
                assertThatThrownBy(() -> fit(respelt), "%s of %s", role, table.name())
                        .isInstanceOf(InputException.class)
                        .hasMessageContainingAll("'Bolt'", "'BOLT.'", role, "line 3");
            }
        }
    }

    private List<TermList> termLists() {
        return starter().specification() instanceof TermLists terms
                ? terms.termLists()
                : starter().source().get("spec").get("utility").given()
                        ? List.of(TermList.of("utility", rows().tables().get(0).name(), Table.CONSTANT))
                        : List.of();
    }

    private Setting terms(TermList list) {
        return list.path().stream().reduce(starter().source().get("spec"), Setting::get, (outer, inner) -> inner);
    }

    @Test
    void aTextCovariateGivesTheFitOfItsDummy() {
        TermList list = termLists().stream()
                .filter(one -> terms(one).given())
                .findFirst()
                .orElse(null);
        Assumptions.assumeTrue(list != null);
        boolean intercept =
                list.implied().contains(Table.CONSTANT) || terms(list).names().contains(Table.CONSTANT);
        Data text = rows();
        Data dummies = rows();
        Random random = new Random(1);
        for (String suffix : list.suffixes()) {
            int[] plain = random.ints(rows().table(list.table()).rows(), 0, 2).toArray();
            // The base comes first in sorted order, and not in the rows.
            plain[0] = 1;
            text = Fixtures.changed(
                    text,
                    list.table(),
                    table -> table.with(
                            "kind" + suffix, texts(plain.length, row -> plain[row] == 1 ? "plain" : "berry")));
            dummies = Fixtures.changed(
                    dummies,
                    list.table(),
                    table -> table.with("kind_plain" + suffix, new Column.Integers(plain))
                            .with(
                                    "kind_berry" + suffix,
                                    new Column.Integers(IntStream.of(plain)
                                            .map(one -> 1 - one)
                                            .toArray())));
        }
        String listed = "spec." + String.join(".", list.path()) + "=["
                + String.join(", ", terms(list).names());

        Estimate fitted = fit(text, listed + ", kind]");

        assertAlike(fitted, fit(dummies, listed + (intercept ? "" : ", kind_berry") + ", kind_plain]"), 1e-6);
        assertThat(BaseLevels.levels(fitted).of("kind")).containsExactly("berry", "plain");
    }

    @Test
    void aCovariateCalledWeightStandsBesideTheSamplingWeights() {
        TermList list = termLists().stream()
                .filter(one -> terms(one).given()
                        && schema(rows().table(one.table())).roles().contains("weight"))
                .findFirst()
                .orElse(null);
        Assumptions.assumeTrue(list != null);
        Table table = rows().table(list.table());
        // Every row of an observation has the same sampling weight.
        int[] observations = new Keys().code(table, schema(table).rules().observationIn(table));
        Column sampling = new Column.Integers(
                IntStream.of(observations).map(one -> 1 + one % 3).toArray());
        Column heavy =
                new Column.Integers(new Random(1).ints(table.rows(), 0, 2).toArray());
        String listed = "spec." + String.join(".", list.path()) + "=["
                + String.join(", ", terms(list).names());
        Data both = Fixtures.changed(
                rows(), table.name(), own -> own.with("weight", heavy).with("w", sampling));
        Data apart = Fixtures.changed(
                rows(), table.name(), own -> own.with("mass", heavy).with("weight", sampling));
        assertThat(fit(both, listed + ", weight]", "columns.weight=w").point())
                .isNotEmpty()
                .containsExactly(fit(apart, listed + ", mass]").point());
    }

    @Test
    void deriveAndWhereUnderOnlineFollowTheExactFit() {
        Table first = rows().tables().get(0);
        List<String> observation = schema(first).rules().observation();
        String covariate = starter().specification().columns().stream()
                .filter(column -> rows().tables().stream().anyMatch(table -> table.has(column)))
                // The spec lists a state's levels, which the doubled column would not keep to.
                .filter(column -> !starter()
                        .written()
                        .get("spec")
                        .get("state")
                        .get(column)
                        .given())
                .findFirst()
                .orElse(null);
        Study exact = saved(
                rows(),
                observation.equals(List.of(Table.MARKET)) ? "where=market != 2" : "where=tick != 2",
                covariate == null ? "derive.unused=1" : "derive." + covariate + "=" + covariate + " * 2");
        String estimator = exact.estimators().get(0).name();
        Study online;
        try {
            online = exact.with(List.of("estimators=[{" + estimator + ": {online: true}}]"));
            if (online.estimators().get(0).online()) {
                int ticks = (int) IntStream.of(new Ids().code(first.column(Table.TICK)))
                        .distinct()
                        .count();
                online = online.with(List.of("estimators." + estimator + ".warmup=" + Math.max(1, 2 * ticks / 3)));
            }
        } catch (InputException e) {
            assertThat(e).hasMessageContainingAll("online", "cannot be renewed");
            return;
        }

        Estimate streamed =
                Followed.of(Marketloop.stream(online, Fixtures.options(2))).estimate(estimator);

        Estimate clean = Marketloop.fit(exact, 2).estimates().get(estimator).estimate();
        assertThat(streamed.observations()).as(streamed.message()).isEqualTo(clean.observations());
        assertAlike(streamed, clean, 0.25);
    }
}
