package dev.marketloop.ingest;

import static org.assertj.core.api.Assertions.assertThat;

import dev.marketloop.Fixtures;
import dev.marketloop.model.game.PlainLoop;
import dev.marketloop.model.game.Tick;
import dev.marketloop.study.Study;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class IngestTest {
    private static final Study CHOICE = Study.parse(
            "{model: choice, spec: {utility: [price]}, columns: {alternative: brand}}", "s", Path.of(""), List.of());

    private static final Study SHARES =
            study("{model: shares, spec: {utility: [const, quality], instruments: [wage]}}");
    private static final Study PANEL = study("{model: panel, spec: {utility: [size], base: cash}}");

    private final List<Data> ticks = new ArrayList<>();
    private final List<String> reasons = new ArrayList<>();
    private final List<Rejection.Effect> effects = new ArrayList<>();
    private final List<Map<String, String>> withdrawn = new ArrayList<>();
    private Ingest ingest = new Ingest(CHOICE);
    private long offset;
    private boolean ended;

    private void send(String... messages) {
        for (String message : messages) {
            for (Ingest.Outcome outcome :
                    ingest.take(offset++, message.replace('\'', '"').getBytes(StandardCharsets.UTF_8))) {
                if (outcome instanceof Ingest.Closed tick) {
                    ticks.add(tick.rows());
                } else if (outcome instanceof Rejection row) {
                    reasons.add(row.reason());
                    effects.add(row.effect());
                } else if (outcome instanceof Ingest.Withdrawn one) {
                    withdrawn.add(one.ids());
                } else {
                    ended = true;
                }
            }
        }
    }

    private void situation(int number, String more) {
        send(
                "{'situation': " + number + ", 'brand': 'a', 'chosen': true, 'price': 1" + more + "}",
                "{'situation': " + number + ".0, 'brand': 'b', 'chosen': 0, 'price': '2.5'" + more + "}");
    }

    @Test
    void ticksCloseInTheOrderOfTimeAndALateRowIsRejected() {
        situation(1, ", 'tick': '2024-10'");
        situation(2, ", 'tick': '2024-09'");
        situation(3, ", 'tick': '2024-12'");
        situation(4, "");
        send("", "{'end_tick': '2024-11'}");
        assertThat(ticks)
                .extracting(tick -> tick.table("choices").column("tick").text(0))
                .containsExactly("2024-09", "2024-10", "2024-11");
        assertThat(Fixtures.csv(ticks.get(0).table("choices")).lines()).contains("1,2024-09,2,b,0,2.5,b");
        assertThat(ingest.waiting()).isEqualTo(2);
        situation(5, ", 'tick': '2024-11'");
        send("{'end_tick': 7}", "{'end_stream': true}");
        assertThat(reasons)
                .hasSize(3)
                .filteredOn(reason -> reason.contains("late"))
                .hasSize(2);
        assertThat(ticks).hasSize(4);
        assertThat(ended).isTrue();
    }

    @Test
    void aTickWithoutAHeaderThatColumnsNamesIsRejected() {
        ingest = new Ingest(CHOICE.with(List.of("columns.weight=wgt")));
        situation(1, ", 'wt': 2");
        send("{'end_tick': 1}");
        situation(2, ", 'wgt': 2");
        send("{'end_tick': 2}");
        assertThat(ticks).hasSize(1);
        assertThat(reasons).hasSize(2).allMatch(reason -> reason.contains("'wgt'"));
    }

    private static Study study(String text) {
        return Study.parse(text, "s", Path.of(""), List.of());
    }

    private static String product(int tick, String market, int product) {
        int n = 100 * tick + 10 * (market.charAt(0) - 'A') + product;
        return "{'tick': " + tick + ", 'market': '" + market + "', 'product': " + product + ", 'firm': '"
                + (product == 1 ? "Acme" : "Bolt") + "', 'share': 0.1" + n + "1, 'price': 2, 'quality': 1, 'wage': " + n
                + "}";
    }

    /** A tick of markets A and B, whose second product of B is sent as these messages. */
    private void shares(int tick, String... second) {
        IntStream.rangeClosed(1, 3).forEach(product -> send(product(tick, "A", product)));
        send(product(tick, "B", 1));
        send(second);
        send(product(tick, "B", 3), "{'end_tick': " + tick + "}");
    }

    private List<String> markets(int index) {
        Table table = ticks.get(index).table("products");
        return IntStream.range(0, table.rows())
                .mapToObj(table.column("market")::text)
                .toList();
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '"', textBlock = """
                    'price': 2      | 'price': null             | 'price' is missing
                    'price': 2      | 'price': NaN              | not valid JSON
                    'price': 2      | 'price': [2]              | list or an object
                    'share': 0      | 'share': -0               | share
                    'quality': 1    | 'quality': 'good'         | no number
                    'quality': 1    | 'quality': 1, 'colour': 3 | first tick did not have
                    'Bolt'          | 'BOLT'                    | 'BOLT' here, and 'Bolt'
                    'market': 'B'   | 'market': 'b'             | 'b' here, and 'B'
                    'market': 'B'   | 'market': null            | 'market' is missing
                    'Bolt'          | null                      | 'firm' is missing
                    'tick': 2       | 'tick': 'soon'            | no clear place
                    'tick': 2       | 'tick': 2, 'table': 'x'   | no table 'x'
                    }               | ""                        | not valid JSON
                    """)
    void aBrokenRowDropsItsMarketUnlessItIsMended(String sound, String broken, String reason) {
        String row = product(2, "B", 2);
        for (boolean mended : List.of(false, true)) {
            IngestTest stream = new IngestTest();
            stream.ingest = new Ingest(SHARES);
            stream.shares(1, product(1, "B", 2));
            stream.shares(2, row.replace(sound, broken), mended ? row : "");
            assertThat(stream.markets(1)).hasSize(mended ? 6 : 3).startsWith("A", "A", "A");
            assertThat(stream.reasons).hasSize(mended ? 1 : 3).allMatch(why -> mended || why.contains(reason));
            assertThat(stream.effects).filteredOn(Rejection.Effect.DROP::equals).hasSize(mended ? 0 : 1);
        }
    }

    @Test
    void aDuplicateGoesAloneAndTwoVersionsSpoilTheMarket() {
        ingest = new Ingest(SHARES);
        shares(1, product(1, "B", 2), product(1, "B", 2), "noise", "[1]", "{'heartbeat': true");
        shares(2, product(2, "B", 2), product(2, "B", 2).replace("'price': 2", "'price': 3"));
        String withId = product(3, "B", 2).replace("}", ", 'id': 7}");
        shares(3, withId, withId.replace("'price': 2", "'price': 3"));
        assertThat(ticks).extracting(Data::rows).containsExactly(6L, 3L, 6L);
        assertThat(reasons).last().asString().contains("repeats the id");
    }

    @Test
    void aRowOverTheLimitOfOpenValuesDropsItsMarket() {
        ingest = new Ingest(SHARES, 5 * 7);
        shares(1, product(1, "B", 2));
        assertThat(markets(0)).containsExactly("A", "A", "A");
    }

    @Test
    void aLateRowWithdrawsItsMarketOnceAndARepeatWithdrawsNothing() {
        ingest = new Ingest(SHARES);
        shares(1);
        send(product(1, "A", 2), product(1, "C", 1));
        assertThat(withdrawn).isEmpty();
        send(product(1, "B", 2).replace("'B'", "'b'"), product(1, "B", 4));
        assertThat(withdrawn).containsExactly(Map.of("market", "B", "tick", "1"));
    }

    @Test
    void theStudysKeysAreHonoured() {
        ingest = new Ingest(SHARES.with(List.of("where=share > 0", "ids=exact")));
        shares(1, product(1, "B", 2).replace("Bolt", "BOLT"));
        String unsold = "{'tick': 2, 'market': 'B', 'product': 9, 'share': 0, 'quality': 'none', 'colour': 1}";
        shares(2, unsold, unsold);
        assertThat(reasons).isEmpty();
        send(unsold.replace("9", "8"));
        assertThat(withdrawn).isEmpty();
    }

    @Test
    void keysAreFoundAsHeadersAre() {
        ingest = new Ingest(SHARES);
        UnaryOperator<String> pyblp = row -> row.replace("'market'", "'market_ids'")
                .replace("'share'", "'Shares'")
                .replace("'firm'", "'Firm IDs'");
        send(pyblp.apply(product(1, "A", 1)), "{'end_tick': 1}");
        send(pyblp.apply(product(2, "B", 1)).replace("'wage'", "'WAGE'"), "{'end_tick': 2}");
        assertThat(reasons).isEmpty();
        assertThat(markets(1)).containsExactly("B");
        assertThat(ticks.get(1).table("products").numbers("wage")).containsExactly(211);
    }

    @Test
    void labelsMayArriveOverTimeAndTheirTicksAreStillChecked() {
        ingest = new Ingest(CHOICE.with(List.of("spec.utility=[price*wave]")));
        situation(1, ", 'wave': 'spring'");
        send("{'situation': 2, 'brand': 'a', 'chosen': 1, 'wave': 'spring'}", "{'end_tick': 1}");
        int tick = 1;
        for (String wave : List.of("'autumn'", "'Spring'", "99")) {
            situation(1, ", 'wave': " + wave);
            send("{'end_tick': " + ++tick + "}");
        }
        assertThat(ticks).extracting(Data::rows).containsExactly(2L, 2L);
        assertThat(reasons).hasSize(5).first().asString().contains("'price' is missing");
        assertThat(reasons).last().asString().contains("a number among labels");
    }

    private static List<String> trips(int tick, boolean timed) {
        Random random = new Random(tick);
        return IntStream.range(0, 24)
                .mapToObj(trip -> "{" + (timed ? "'tick': " + tick + ", " : "") + "'person': " + trip / 4 + ", 'size': "
                        + random.nextInt(50) + ", 'choice': '" + (random.nextBoolean() ? "cash" : "card") + "'}")
                .toList();
    }

    /** 1 and 2 are those ticks' rows, h is most of the second's, and a and b are the ticks' marks. */
    @ParameterizedTest
    @ValueSource(strings = {"11a2b", "111a2b", "1a1a2b", "1a12b", "1ah2b", "1a2hb", "1a2b1a2b", "1aa2b"})
    void aTickThatIsSentAgainCountsOnce(String order) {
        for (boolean timed : List.of(false, true)) {
            IngestTest stream = new IngestTest();
            stream.ingest = new Ingest(PANEL);
            for (int part : order.chars().toArray()) {
                (switch (part) {
                            case 'a', 'b' -> List.of("{'end_tick': " + (part - 'a' + 1) + "}");
                            case 'h' -> trips(2, timed).subList(0, 22);
                            default -> trips(part - '0', timed);
                        })
                        .forEach(stream::send);
            }
            assertThat(stream.ticks).extracting(Data::rows).containsExactly(24L, 24L);
            assertThat(stream.reasons).isNotEmpty();
        }
    }

    @Test
    void shortEqualRunsAreDataAndSoAreLongOnesThatTheStudyKeeps() {
        ingest = new Ingest(PANEL);
        List<String> trips = trips(1, false);
        Stream.of(trips.subList(0, 3), trips, trips.subList(23, 24), List.of("{'end_tick': 1}"))
                .flatMap(List::stream)
                .forEach(this::send);
        ingest = new Ingest(PANEL.with(List.of("repeats=keep")));
        Stream.of(trips, trips, List.of("{'end_tick': 1}"))
                .flatMap(List::stream)
                .forEach(this::send);
        assertThat(ticks).extracting(Data::rows).containsExactly(28L, 48L);
    }

    /** What a game's tail prints is taken whole, however often it is sent. */
    @ParameterizedTest
    @ValueSource(
            strings = {
                "oligopoly",
                "entry-small",
                "tariffs-mobile",
                "lockin",
                "households",
                "ranks",
                "spatial",
                "contracts-ban"
            })
    void aGamesTicksSentTwiceCountOnce(String scenario) {
        Study study = Study.load(scenario, List.of());
        Tick played = PlainLoop.firstTickOfOneMarket(study.plannedGame());
        ingest = new Ingest(study);
        List<String> lines = new ArrayList<>();
        JsonLines.write(played, table -> true, lines::add);
        lines.subList(0, lines.size() - 1).forEach(this::send);
        lines.forEach(this::send);
        lines.forEach(this::send);
        assertThat(ticks).extracting(Data::rows).containsExactly(played.rowCount());
        assertThat(withdrawn).isEmpty();
    }

    @Test
    void aWordInAColumnThatNoEstimatorUsesIsKept() {
        situation(1, ", 'code': 12");
        send("{'end_tick': 1}");
        situation(2, ", 'code': 'A12'");
        send("{'end_tick': 2}");
        assertThat(reasons).isEmpty();
        assertThat(Data.stack(ticks).table("choices").column("code").text(0)).isEqualTo("12");
    }

    @Test
    void whatTailPrintsComesBackAsTheSameRows() {
        Study study = Fixtures.oligopoly(
                "simulation.markets=8", "simulation.ticks=6", "simulation.interventions=[{tick: 3, merge: [1, 2]}]");
        List<Tick> played = Fixtures.play(study);
        ingest = new Ingest(study);
        played.forEach(tick ->
                JsonLines.write(tick, table -> true, line -> send(line.replaceFirst("\"table\":\"\\w+\",", ""))));
        assertThat(reasons).isEmpty();
        assertThat(Fixtures.fit(study, Data.stack(ticks)).parameters())
                .isEqualTo(Fixtures.fit(study, Fixtures.rows(played)).parameters())
                .isNotEmpty();
    }

    @Test
    void aMarketThatLostAnOfferIsRejectedWhole() {
        Study study = Fixtures.oligopoly("simulation.markets=3", "simulation.ticks=2", "simulation.entry=false");
        ingest = new Ingest(study);
        JsonLines.write(
                Fixtures.play(study).get(1),
                table -> true,
                line -> send(line.contains("\"market\":2,\"tick\":2,\"firm\":1,") ? line.substring(5) : line));
        assertThat(ticks.get(0).tables())
                .allSatisfy(table -> assertThat(table.numbers("market")).containsOnly(1, 3));
    }

    /** However messages are garbled, every one is accounted for, and the ticks that pass can be fitted together. */
    @Property(tries = 150, seed = "1")
    void garbledMessagesNeverSpoilTheStream(@ForAll long seed) {
        IngestTest stream = new IngestTest();
        Random random = new Random(seed);
        List<String> junk = List.of("null", "'x'", "-1", "1e999", "{}", "''", "2", "tru", "'\\\\u0000'");
        for (int row = 0; row < 60; row++) {
            Supplier<Boolean> sound = () -> random.nextInt(25) > 0;
            Function<Object, Object> cell = value -> sound.get() ? value : junk.get(random.nextInt(junk.size()));
            stream.send("{'situation': " + row / 3 + ", 'brand': " + cell.apply("'" + "abc".charAt(row % 3) + "'")
                    + ", 'chosen': " + cell.apply(row % 3 == row / 3 % 3 ? 1 : 0) + ", 'price': "
                    + cell.apply(random.nextInt(9)) + "}");
            if (row % 15 == 14) {
                stream.send("{'end_tick': " + row + "}");
            }
        }
        assertThat(stream.reasons.size() + Data.stack(stream.ticks).rows()).isEqualTo(60);
        assertThat(Fixtures.fit(CHOICE, Data.stack(stream.ticks)).observations())
                .isPositive();
    }

    @Test
    void situationsMayRestartButSpellingsMayNotChange() {
        situation(1, "");
        send("{'end_tick': 1}");
        situation(1, "");
        situation(3, "");
        send(
                "{'situation': 3, 'brand': 'c', 'chosen': 0, 'price': 1}",
                "{'situation': 4, 'brand': 'B', 'chosen': 1, 'price': 1}",
                "{'end_tick': 3}");
        assertThat(reasons).singleElement().asString().contains("'B' here, and 'b'");
        assertThat(Fixtures.fit(CHOICE, Data.stack(ticks)).observations()).isEqualTo(3);
    }

    @Test
    void anAlternativeThatLacksItsPriceForATickIsNoOptOut() {
        situation(1, "");
        send(
                "{'end_tick': 1}",
                "{'situation': 1, 'brand': 'a', 'chosen': 1, 'price': 1}",
                "{'situation': 1, 'brand': 'b', 'chosen': 0}",
                "{'end_tick': 2}");
        assertThat(reasons).hasSize(2).allMatch(reason -> reason.contains("'price' is missing"));
    }

    /** By itself, such a tick holds only first situations, which are never read. */
    @Test
    void underStayAPersonsOnlySituationInATickIsCheckedToo() {
        ingest = new Ingest(CHOICE.with(List.of("spec.stay=true")));
        situation(1, ", 'person': 1");
        send("{'end_tick': 1}");
        situation(2, ", 'person': 2");
        send("{'end_tick': 2}");
        situation(4, ", 'person': 1");
        send(
                "{'situation': 3, 'person': 2, 'brand': 'a', 'chosen': 1, 'price': 1}",
                "{'situation': 3, 'person': 2, 'brand': 'b', 'chosen': 0, 'price': null}",
                "{'end_tick': 3}");
        assertThat(reasons).hasSize(2).allMatch(reason -> reason.contains("'price' is missing"));
    }

    @Test
    void laterTicksAreCheckedAgainstATimelessTable() {
        ingest = new Ingest(Study.parse("{model: spatial}", "s", Path.of(""), List.of()));
        send("{'table': 'origins', 'origin': 'oslo', 'latitude': 60, 'longitude': 11}");
        for (int tick = 1; tick <= 2; tick++) {
            send(
                    "{'table': 'sites', 'site': 'a', 'own': 1, 'latitude': 59, 'longitude': 18, 'price': 1}",
                    "{'table': 'sales', 'origin': 'oslo', 'site': 'a', 'count': 7}",
                    tick == 2 ? "" : "{'table': 'sales', 'origin': 'bergen', 'site': 'a', 'count': 2}",
                    "{'table': 'totals', 'rival': 0, 'size': 100}",
                    "{'end_tick': " + tick + "}");
        }
        assertThat(reasons).hasSize(4).allMatch(reason -> reason.contains("'bergen' is not in the table 'origins'"));
        assertThat(ticks).extracting(Data::rows).containsExactly(1L, 3L);
        assertThat(ticks).extracting(tick -> tick.table("origins").rows()).containsExactly(1, 0);
    }
}
