package dev.marketloop.table;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class TableCheckTest {
    private static final TableCheck.Waivers STRICT = new TableCheck.Waivers(false, false);

    private static Table table(Column... columns) {
        return new Table(
                "t",
                List.of("a", "b", "c").subList(0, columns.length),
                List.of(columns),
                new Table.Source(
                        "t.csv", IntStream.range(2, 2 + columns[0].size()).toArray()));
    }

    private static Column words(String... cells) {
        return Column.Labels.of(Stream.of(cells));
    }

    private static void check(Table table, TableRules rules, TableCheck.Waivers waivers) {
        new TableCheck(waivers).check(table, rules, List.of("a"));
    }

    @Test
    void aRepeatedKeyNamesBothLines() {
        Table table = table(words("x", "y", "", "", "x"));
        UniqueKey key = UniqueKey.perMarketAndTick("a");
        TableCheck.Waivers keep = new TableCheck.Waivers(false, true);

        assertThatThrownBy(() -> check(table, TableRules.NONE.withKey(key), keep))
                .hasMessageContainingAll("t.csv, line 6", "a 'x' is listed twice", "at line 2");
        assertThatCode(() -> check(table, TableRules.NONE.withKey(key.asAdditive()), keep))
                .doesNotThrowAnyException();
    }

    @Property(tries = 200, seed = "1")
    void theFirstRepeatIsThatOfBruteForce(@ForAll long seed) {
        Random random = new Random(seed);
        int[] pool = {Integer.MIN_VALUE, -1, 0, 3, 1_000_000, Integer.MAX_VALUE};
        int rows = random.nextInt(30);
        Table table = table(Stream.generate(() -> new Column.Integers(
                        random.ints(rows, 0, pool.length).map(k -> pool[k]).toArray()))
                .limit(3)
                .toArray(Column[]::new));
        List<List<String>> seen = new ArrayList<>();
        Optional<Keys.Repeat> wanted = Optional.empty();
        for (int row = 0; row < rows && wanted.isEmpty(); row++) {
            int at = row;
            List<String> key =
                    table.columns().stream().map(column -> column.text(at)).toList();
            wanted = seen.contains(key) ? Optional.of(new Keys.Repeat(seen.indexOf(key), row)) : wanted;
            seen.add(key);
        }
        assertThat(Keys.firstRepeat(table, table.names())).isEqualTo(wanted);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {"CAFÉ CO", "Café  Co", "CaféCo", "Café Co.", "Cafe\u0301 Co", "Café\u00a0Co", "Café Co\u200b"})
    void idsThatLookAlikeAreRefusedUnlessTheyAreExact(String other) {
        Table table = table(words("Café Co", "Tea", other));
        assertThatThrownBy(() -> check(table, TableRules.NONE, STRICT))
                .hasMessageContainingAll("line 4", "'Café Co' at line 2", other, "ids: exact");
        assertThatCode(() -> check(table, TableRules.NONE, new TableCheck.Waivers(true, false)))
                .doesNotThrowAnyException();
    }

    @Test
    void aSpaceBetweenNumbersKeepsIdsApart() {
        assertThatCode(() -> check(table(words("1 11", "11 1", "111")), TableRules.NONE, STRICT))
                .doesNotThrowAnyException();
        assertThatThrownBy(() -> check(table(words("1 11", "1  11")), TableRules.NONE, STRICT))
                .hasMessageContaining("ids: exact");
    }

    @Test
    void sharesSumToOneButForRoundingAsPercentagesOrFloatsToo() {
        Groups market = Groups.of(new int[3], 1);
        for (double[] shares : List.of(
                new double[] {33.3 / 100, 33.3 / 100, 33.3 / 100}, new double[] {0.14285713, 0.28571427, 0.5714285})) {
            assertThatThrownBy(() -> OutsideShares.of(table(new Column.Reals(shares)), shares, market, row -> "it"))
                    .hasMessageContaining("but their rounding");
        }
        double[] honest = {33.1 / 100, 33.3 / 100, 32.6 / 100};
        assertThat(OutsideShares.of(table(new Column.Reals(honest)), honest, market, row -> "it")[0])
                .isBetween(0.0099, 0.0101);
    }

    @Property(tries = 60, seed = "1")
    void aLongRepeatIsRefusedWhereRowsHaveNoKeyAndChanceRepeatsPass(@ForAll long seed) {
        Random random = new Random(seed);
        int kinds = List.of(2, 5, 1000).get(random.nextInt(3));
        int[] once = random.ints(3000, 0, kinds).toArray();
        int[] joined = IntStream.concat(IntStream.of(once), IntStream.of(once).skip(random.nextInt(1500)))
                .toArray();
        int[] shortRepeat = IntStream.concat(
                        IntStream.of(once), IntStream.of(once).limit(20))
                .toArray();
        int[] cyclic = IntStream.range(0, 3000).map(row -> row % 12).toArray();

        for (int[] sound :
                List.of(once, shortRepeat, cyclic, IntStream.of(joined).sorted().toArray())) {
            check(table(new Column.Integers(sound)), TableRules.NONE, STRICT);
        }
        assertThatThrownBy(() -> check(table(new Column.Integers(joined)), TableRules.NONE, STRICT))
                .hasMessageContainingAll("too many for chance", "repeats: keep");
    }

    @Test
    void aRangePassesOverEmptyCellsAndRolesThatAreOff() {
        Table table = table(new Column.Reals(new double[] {Double.NaN, 2, -1}));
        TableRules rules = TableRules.NONE.withRanges(Range.nonNegative("a", "Give 0 or more"));
        assertThatThrownBy(() -> check(table, rules, STRICT))
                .hasMessageContainingAll("line 4", "'a' is -1", "negative");
        check(table.withRoles(Map.of("a", Table.NO_COLUMN)), rules, STRICT);
    }
}
