package dev.marketloop.ingest;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.marketloop.study.Study;
import dev.marketloop.table.Table;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What closes a tick: marks, which may be mistyped, and timestamps. */
class ClosingTest {
    private static final Study CHOICE =
            Study.parse("{model: choice, spec: {utility: [price]}}", "s", Path.of(""), List.of());

    private final List<String> ticks = new ArrayList<>();
    private final List<String> reasons = new ArrayList<>();
    private Ingest ingest = new Ingest(CHOICE);
    private int offset;

    private void send(String message) {
        for (Ingest.Outcome outcome :
                ingest.take(offset++, message.replace('\'', '"').getBytes(StandardCharsets.UTF_8))) {
            if (outcome instanceof Ingest.Closed tick) {
                Table rows = tick.rows().table("choices");
                ticks.add(rows.column("tick").text(0) + "x" + rows.rows() / 2);
            } else if (outcome instanceof Rejection row) {
                reasons.add(row.reason());
            }
        }
    }

    private void situation(String more) {
        int number = offset;
        for (int k = 0; k < 2; k++) {
            send("{'situation': " + number + ", 'alternative': " + k + ", 'chosen': " + k + ", 'price': " + offset
                    + more + "}");
        }
    }

    /** "r" is a situation with no tick, "r5" one of tick 5, "." the end, and any other word a mark. Ticks are shown with their situations. */
    @ParameterizedTest
    @CsvSource({
        "r4 4 r5 55 r6 6 r7 7,                 4x1 5x1 6x1 7x1, 0",
        "r1 11 r2 2,                           1x1 2x1, 0",
        "r3 3 r4 4 r55 55 r6 6 r7 7,           3x1 4x1 6x1 7x1, 1",
        "r 3 r 4 r 55 r 6 r 7,                 3x1 4x1 5x1 6x1 7x1, 1",
        "r 3 r 4 r 55 5 r 6,                   3x1 4x1 5x1 6x1, 1",
        "r 3 r 4 r 55 55 r 6,                  3x1 4x1 5x1 6x1, 1",
        "r 10 r 20 r 300 r 40,                 10x1 20x1 40x1, 3",
        "r 3 r 4 r 55 r 56,                    3x1 4x1 55x1 56x1, 0",
        "r 3 r 4 r 55 .,                       3x1 4x1 55x1, 0",
        "r 2023-11 r 2023-12 r 2024-01,        2023-11x1 2023-12x1 2024-01x1, 0",
        "r 2023-11 r 2023-12 r 2042-01 r 2024-02, 2023-11x1 2023-12x1 2024-02x1, 3",
        "r2024-01 7 2024-01,                   2024-01x1, 1"
    })
    void aMistypedMarkCostsNoLaterTick(String sent, String closed, int rejected) {
        for (String word : sent.split(" ", -1)) {
            if (word.startsWith("r")) {
                situation(word.equals("r") ? "" : ", 'tick': '" + word.substring(1) + "'");
            } else {
                send(word.equals(".") ? "{'end_stream': true}" : "{'end_tick': '" + word + "'}");
            }
        }
        assertThat(String.join(" ", ticks)).isEqualTo(closed);
        assertThat(reasons).hasSize(rejected);
        assertThat(ingest.strandedBehind()).isEmpty();
    }

    private void timed(String keys) {
        ingest = new Ingest(CHOICE.with(List.of("stream={time: at, " + keys + "}")));
    }

    private void at(String... times) {
        Stream.of(times).forEach(time -> situation(", 'at': '" + time + "'"));
    }

    @Test
    void aTickStaysOpenForItsLatenessAndNoLonger() {
        timed("tick: 1 day, lateness: 2 hours");
        at("2024-01-30T09:00", "2024-01-31T01:59:59", "2024-01-31T00:30+01:00");
        assertThat(ticks).isEmpty();
        at("2024-01-31T02:00Z");
        assertThat(ticks).containsExactly("2024-01-30x2");
        assertThat(reasons).isEmpty();
        at("2024-01-30T23:59");
        assertThat(reasons).hasSize(2).allMatch(reason -> reason.contains("late"));
        send("{'end_stream': true}");
        assertThat(ticks).containsExactly("2024-01-30x2", "2024-01-31x2");
    }

    @Test
    void aMistypedTimestampClosesNothingAndARealPauseDoes() {
        timed("tick: day, lateness: 0");
        at("2024-01-30T09:00", "2042-01-30T10:00", "2024-01-30T11:00", "2024-01-31T09:00");
        assertThat(ticks).containsExactly("2024-01-30x2");
        at("2024-06-01T09:00", "2024-06-01T09:01");
        assertThat(ticks).containsExactly("2024-01-30x2", "2024-01-31x1");
        assertThat(reasons).isEmpty();
        at("soon", "20240601", "");
        assertThat(reasons).hasSize(6).allMatch(reason -> reason.contains("its timestamp 'at'"));
    }

    @ParameterizedTest
    @CsvSource({
        "15 minutes, 2024-02-29T14:44:59, 2024-02-29T14:30",
        "hour, 1709217899, 2024-02-29T14:00",
        "hour, 1709217899123, 2024-02-29T14:00",
        "week, 2024-03-03T23:59, 2024-02-26",
        "month, 2024-02-29, 2024-02",
        "quarter, 2024-12-31, 2024Q4",
        "year, 2024-12-31T23:30-01:00, 2025"
    })
    void aTickIsNamedByItsStart(String length, String time, String tick) {
        timed("tick: " + length + ", lateness: 1 month");
        at(time);
        send("{'end_stream': true}");
        assertThat(ticks).containsExactly(tick + "x1");
    }

    @ParameterizedTest
    @CsvSource({
        "tick: day, how late",
        "'tick: soon, lateness: 0', no length of time",
        "'tick: 0 days, lateness: 0', no time"
    })
    void wrongKeysAreRefused(String keys, String cause) {
        assertThatThrownBy(() -> timed(keys)).hasMessageContaining(cause);
    }
}
