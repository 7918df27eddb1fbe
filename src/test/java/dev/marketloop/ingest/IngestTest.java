package dev.marketloop.ingest;

import static org.assertj.core.api.Assertions.assertThat;

import dev.marketloop.Fixtures;
import dev.marketloop.model.Tick;
import dev.marketloop.study.Study;
import dev.marketloop.table.Data;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.function.Function;
import java.util.function.Supplier;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

class IngestTest {
    private static final Study CHOICE = Study.parse(
            "{model: choice, spec: {utility: [price]}, columns: {alternative: brand}}", "s", Path.of(""), List.of());

    private final List<Data> ticks = new ArrayList<>();
    private final List<String> reasons = new ArrayList<>();
    private Ingest ingest = new Ingest(CHOICE);
    private long offset;
    private boolean ended;

    private void send(String... messages) {
        for (String message : messages) {
            for (Ingest.Outcome outcome :
                    ingest.take(offset++, message.replace('\'', '"').getBytes(StandardCharsets.UTF_8))) {
                if (outcome instanceof Ingest.Closed tick) {
                    ticks.add(tick.rows());
                } else if (outcome instanceof Ingest.Rejected row) {
                    reasons.add(row.reason());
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
        assertThat(Fixtures.csv(ticks.get(0).table("choices")).lines()).contains("1,2024-09,b,2.5,2,b,0");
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
    void eachKindOfBrokenRowIsRejectedAloneWithItsReason() {
        situation(1, "");
        send("{'end_tick': 1}");
        situation(2, "");
        send(
                "{'id': 7, 'situation': 2, 'brand': 'c', 'chosen': 0, 'price': 3}",
                "{'id': 7, 'situation': 2, 'brand': 'd', 'chosen': 0, 'price': 3}",
                "{'situation': 2,",
                "[1]",
                "{'table': 'choice'}",
                "{'situation': 2, 'price': [1]}",
                "{'situation': 2, 'chosen': 0, 'price': 1}",
                "{'situation': 3, 'brand': 'a', 'chosen': 1, 'price': 1, 'available': 0}",
                "{'situation': 4, 'brand': 'a', 'chosen': 1, 'price': 'cheap'}",
                "{'situation': 5, 'brand': 'a', 'chosen': 1}",
                "{'situation': 2, 'brand': 'a', 'chosen': 0, 'price': 9}",
                "{'end_tick': 2}");
        assertThat(ticks.get(1).rows()).isEqualTo(3);
        List<String> expected = List.of(
                "repeats the id",
                "not valid JSON",
                "not a JSON object",
                "no table 'choice'",
                "list or an object",
                "'alternative' is missing",
                "first tick did not have",
                "no number",
                "twice",
                "'price' is missing");
        assertThat(reasons).hasSameSizeAs(expected);
        expected.forEach(words -> assertThat(reasons).anyMatch(reason -> reason.contains(words)));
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
    void aRowThatClashesWithAnEarlierTickIsRejected() {
        situation(1, "");
        send("{'end_tick': 1}");
        situation(2, "");
        send("{'end_tick': 2}");
        // A situation belongs to its tick, so its number may come again.
        situation(1, "");
        situation(3, "");
        send("{'situation': 4, 'brand': 'B', 'chosen': 1, 'price': 1}", "{'end_tick': 3}");
        assertThat(reasons).singleElement().asString().contains("Spell them alike");
        assertThat(Data.stack(ticks).rows()).isEqualTo(8);
        assertThat(Fixtures.fit(CHOICE, Data.stack(ticks)).observations()).isEqualTo(4);
    }

    /** By itself, such a tick holds only first situations, which are never read. */
    @Test
    void underStayAPersonsOnlySituationInATickIsCheckedToo() {
        ingest = new Ingest(CHOICE.with(List.of("spec.stay=true")));
        situation(1, ", 'person': 1");
        send("{'end_tick': 1}");
        situation(2, ", 'person': 2");
        send("{'end_tick': 2}");
        situation(3, ", 'person': 1");
        send("{'situation': 3, 'person': 1, 'brand': 'c', 'chosen': 0, 'price': null}", "{'end_tick': 3}");
        assertThat(reasons).singleElement().asString().contains("'price' is missing");
    }

    @Test
    void laterTicksAreCheckedAgainstATimelessTable() {
        ingest = new Ingest(Study.parse("{model: spatial}", "s", Path.of(""), List.of()));
        send("{'table': 'origins', 'origin': 'oslo', 'latitude': 60, 'longitude': 11}");
        for (int tick = 1; tick <= 2; tick++) {
            send(
                    "{'table': 'sites', 'site': 'a', 'own': 1, 'latitude': 59, 'longitude': 18, 'price': 1}",
                    "{'table': 'sales', 'origin': 'oslo', 'site': 'a', 'count': 7}",
                    "{'table': 'sales', 'origin': 'bergen', 'site': 'a', 'count': 2}",
                    "{'table': 'totals', 'rival': 0, 'size': 100}",
                    "{'end_tick': " + tick + "}");
        }
        assertThat(reasons).hasSize(2).allMatch(reason -> reason.contains("'bergen' is not in the table 'origins'"));
        assertThat(ticks).extracting(tick -> tick.table("sales").rows()).containsExactly(1, 1);
        assertThat(ticks).extracting(tick -> tick.table("origins").rows()).containsExactly(1, 0);
    }
}
