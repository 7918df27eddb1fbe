package dev.marketloop.runtime;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.marketloop.Fixtures;
import dev.marketloop.Followed;
import dev.marketloop.Marketloop;
import dev.marketloop.estimation.Tracker;
import dev.marketloop.estimation.Update;
import dev.marketloop.log.Log;
import dev.marketloop.log.broker.ClientWatcher;
import dev.marketloop.log.read.IngestReader;
import dev.marketloop.log.write.RunWriter;
import dev.marketloop.model.Progress;
import dev.marketloop.model.Value;
import dev.marketloop.model.Withdrawals;
import dev.marketloop.model.game.MarketTick;
import dev.marketloop.model.game.Tick;
import dev.marketloop.numeric.Workers;
import dev.marketloop.runtime.archive.Archive;
import dev.marketloop.runtime.archive.Export;
import dev.marketloop.simulation.Ending;
import dev.marketloop.study.Json;
import dev.marketloop.study.Study;
import dev.marketloop.study.YamlWriter;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.kafka.common.TopicPartition;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import reactor.core.publisher.Flux;

@Timeout(180)
class StreamTest {
    private static final List<String> BRANDS = List.of("=1+1", "+x", "-5", "@home", "NA", "a,\"b\"");
    private static final Study CHOICE = Study.parse(
            "{model: choice, spec: {utility: [price], by_alternative: [const]}, columns: {alternative: brand},"
                    + " questions: [{ask: shares}]}",
            "s",
            Path.of(""),
            List.of());

    @TempDir
    Path folder;

    private static List<String> year(int year) {
        Random random = new Random(year);
        List<String> lines = new ArrayList<>();
        for (int situation = 100 * year; situation < 100 * year + 40; situation++) {
            int choice = random.nextInt(BRANDS.size());
            for (String brand : BRANDS) {
                lines.add(Json.line(Value.fields()
                        .withCount("tick", year)
                        .withCount("situation", situation)
                        .with("brand", brand)
                        .withCount("chosen", brand.equals(BRANDS.get(choice)) ? 1 : 0)
                        .with("price", random.nextDouble())));
            }
        }
        lines.add("{\"end_tick\": " + year + "}");
        return lines;
    }

    private static void send(RunOptions options, List<String> lines) {
        Fixtures.send(options.name(), lines);
    }

    @ParameterizedTest
    @EnumSource(Export.Format.class)
    void sentRowsAreEstimatedResumedReplayedAndExported(Export.Format format) throws IOException {
        RunOptions options = Fixtures.options(2);
        LiveRun stream = Marketloop.stream(CHOICE, options);
        Thread sender = new Thread(() -> {
            send(
                    options,
                    Stream.of(
                                    year(2020),
                                    List.of("broken"),
                                    year(2021),
                                    year(2020).subList(0, 1),
                                    year(2022).subList(0, 10))
                            .flatMap(List::stream)
                            .toList());
            stream.stop();
        });
        sender.start();
        Followed first = Followed.of(stream);
        assertThat(first.result().run().ending().ticks()).isEqualTo(2);
        assertThat(first.result().run().origin().rejected()).hasValue(2);
        assertThat(first.estimate("mle").warnings())
                .anyMatch(warning -> warning.contains("rejected 2 rows"))
                .anyMatch(warning -> warning.contains("10 rows are left out"));
        assertThat(first.result().answers()).containsKey("shares");

        send(
                options,
                Stream.concat(year(2022).stream().skip(10), Stream.of("{\"end_stream\": true}"))
                        .toList());
        Followed whole = Followed.of(Marketloop.resume(options.name(), List.of(), options));
        assertThat(whole.result().run().ending().reason()).isEqualTo(Ending.Reason.FINISHED);
        assertThat(whole.estimate("mle").observations()).isEqualTo(120);
        assertThat(Followed.of(Marketloop.replay(Replay.of(options.name()), options))
                        .json())
                .isEqualTo(whole.json());

        try (Archive archive = Marketloop.archive(options)) {
            List<String> rejects = new ArrayList<>();
            archive.rejects(options.name(), rejects::add);
            assertThat(rejects).hasSize(2).first().asString().contains("not valid JSON", "\"message\":\"broken\"");
            Path study =
                    archive.export(options.name(), new Export(folder, format)).study();
            Result fitted = Marketloop.fit(Study.load(study.toString(), List.of()), 1);
            assertThat(fitted.estimates().get("mle").estimate().parameters())
                    .isEqualTo(whole.estimate("mle").parameters());
            assertThat(((Value.Fields) fitted.answers().get("shares").value().at("shares"))
                            .fields()
                            .keySet())
                    .containsExactlyElementsOf(BRANDS);
        }
        if (format == Export.Format.CSV) {
            assertThat(Files.readString(folder.resolve("choices.csv")))
                    .contains("'=1+1")
                    .doesNotContainPattern("(?m)(^|,)\"?[=+@-]");
        }
    }

    /** The first withdrawal goes into the log by itself, as the stream stops, and the second with a later tick. */
    @Test
    void aLateRowWithdrawsItsSituationFromEveryEstimatorThatHoldsRows() {
        Study study = CHOICE.with(List.of("estimators=[mle, {recent: {use: mle, window: 2}}]", "questions="));
        RunOptions options = Fixtures.options(2);
        UnaryOperator<String> late = row -> row.replace(BRANDS.get(0), "late");
        String lines = Stream.of(
                        year(2020), year(2021), List.of(late.apply(year(2021).get(0))))
                .flatMap(List::stream)
                .collect(Collectors.joining("\n"));
        Followed first = Followed.of(
                Marketloop.pipe(study, new ByteArrayInputStream(lines.getBytes(StandardCharsets.UTF_8)), options));
        assertThat(first.estimate("mle").observations()).isEqualTo(79);
        assertThat(first.estimate("recent").observations()).isEqualTo(79);

        send(options, List.of(late.apply(year(2020).get(0))));
        send(options, year(2021));
        send(options, year(2022));
        send(options, List.of("{\"end_stream\": true}"));
        Followed whole = Followed.of(Marketloop.resume(options.name(), List.of(), options));
        assertThat(whole.estimate("mle").observations()).isEqualTo(118);
        assertThat(whole.estimate("recent").observations()).isEqualTo(79);
        assertThat(whole.estimate("mle").warnings())
                .anyMatch(warning -> warning.contains("2 whole situations"))
                .anyMatch(warning -> warning.contains("240 repeated rows"));
        assertThat(Followed.of(Marketloop.replay(Replay.of(options.name()), options))
                        .json())
                .isEqualTo(whole.json());
    }

    @Test
    void anOnlineEstimatorSaysThatItCannotTakeRowsBack() {
        Study study = Fixtures.oligopoly(
                "simulation.markets=60", "simulation.ticks=8", "estimators=[{static: {online: true, warmup: 4}}]");
        List<Tick> ticks = new ArrayList<>(Fixtures.play(study));
        Table withdrawn = new Withdrawals(Set.of(Map.of("market", "1", "tick", "2"))).asTable();
        ticks.add(new Tick(9, List.of(), List.of(new MarketTick(1, 9, Data.of(withdrawn), new double[0]))));
        Update last = new Tracker(study.estimators().get(0), study.description(), Workers.ALONE, Progress.NONE)
                .follow(Flux.fromIterable(ticks))
                .blockLast();
        assertThat(last.estimate().warnings()).anyMatch(warning -> warning.contains("still counts 1 of"));
    }

    @Test
    void filesArePublishedInTheOrderOfTheirDates() throws IOException {
        Study played = Fixtures.oligopoly(
                "simulation.markets=10",
                "simulation.ticks=12",
                "estimators=[structural, {recent: {use: static, window: 4}}]");
        List<Tick> ticks = new ArrayList<>(Fixtures.play(played));
        Collections.shuffle(ticks, new Random(1));
        for (Table table : Fixtures.rows(ticks).tables()) {
            Files.writeString(
                    folder.resolve(table.name() + ".csv"),
                    Fixtures.csv(table).replaceAll("(?m)^(\\d+),(\\d+),", "town $1,2024-$2,"));
        }
        Study study = Study.parse(
                YamlWriter.write(played.source()),
                "s",
                folder,
                List.of("data={offers: offers.csv, choices: choices.csv}"));
        Followed streamed = Followed.of(Marketloop.stream(study, Fixtures.options(2)));
        assertThat(streamed.paths().get("structural")).hasSize(13);
        assertThat(streamed.result().estimates().get("structural").truth()).isEmpty();
        Marketloop.fit(study, 2)
                .estimates()
                .forEach((name, fit) -> assertThat(streamed.estimate(name).point())
                        .isNotEmpty()
                        .containsExactly(fit.estimate().point(), within(1e-8)));
    }

    @Test
    void pipedLinesFinishOnlyWithTheirEndMark() {
        String lines = String.join("\r\n", year(2020)) + "\n{\"long\": \"" + "x".repeat(2_000_000) + "\"}\n"
                + String.join("\n", year(2021).subList(0, 120));
        Function<String, Result> piped = text -> Followed.of(Marketloop.pipe(
                        CHOICE, new ByteArrayInputStream(text.getBytes(StandardCharsets.UTF_8)), Fixtures.options(1)))
                .result();

        Result died = piped.apply(lines);
        assertThat(died.run().ending().reason()).isEqualTo(Ending.Reason.INTERRUPTED);
        assertThat(died.run().rows()).isEqualTo(240);
        assertThat(died.estimates().get("mle").estimate().warnings())
                .anyMatch(warning -> warning.contains("120 rows are left out"));
        assertThat(died.answers()).hasSize(1);

        Result whole = piped.apply(lines + "\n{\"end_stream\": true}");
        assertThat(whole.run().ending().reason()).isEqualTo(Ending.Reason.FINISHED);
        assertThat(whole.run().rows()).isEqualTo(360);
        assertThat(whole.run().origin().rejected()).hasValue(1);
    }

    private static ByteArrayInputStream input(List<List<String>> parts) {
        return new ByteArrayInputStream(parts.stream()
                .flatMap(List::stream)
                .collect(Collectors.joining("\n"))
                .getBytes(StandardCharsets.UTF_8));
    }

    @Test
    void aSenderThatStaysBehindItsFirstMarkFailsTheStream() {
        Function<String, List<String>> marked = mark -> year(2020 + mark.length() + mark.charAt(0) % 10).stream()
                .map(line -> line.contains("end_tick")
                        ? "{\"end_tick\": " + mark + "}"
                        : line.replaceFirst("\"tick\":\\d+,", ""))
                .toList();
        Result result = Followed.of(Marketloop.pipe(
                        CHOICE, input(Stream.of("55", "6", "7").map(marked).toList()), Fixtures.options(1)))
                .result();
        assertThat(result.exitCode()).isEqualTo(1);
        assertThat(result.run().ending().trouble().orElseThrow()).contains("'55'", "slip");
        assertThat(result.estimates().get("mle").estimate().observations()).isEqualTo(40);
    }

    @Test
    void aTopicWhoseFirstRecordsAreGoneIsAGap() {
        RunOptions options = Fixtures.options(1);
        Followed.of(Marketloop.pipe(
                CHOICE, input(List.of(year(2020), year(2021), List.of("{\"end_stream\": true}"))), options));
        String topic = IngestReader.topicOf(options.name());
        try (Log log = Log.open(Fixtures.broker(), ClientWatcher.NONE)) {
            log.trim(new RunWriter.Mark(0, Map.of(new TopicPartition(topic, 0), 100L)), true);
        }
        assertThatThrownBy(() -> Followed.of(Marketloop.resume(options.name(), List.of(), options)))
                .hasMessageContaining("offset 0 to 99 are gone");
        RunOptions other = Fixtures.options(1);
        assertThatThrownBy(() -> Followed.of(Marketloop.stream(CHOICE, topic, other)))
                .hasMessageContainingAll("gap", "stream.offset");
        Followed rest = Followed.of(Marketloop.stream(CHOICE.with(List.of("stream.offset=241")), topic, other));
        assertThat(rest.estimate("mle").observations()).isEqualTo(40);
        assertThat(Followed.of(Marketloop.resume(other.name(), List.of(), other))
                        .json())
                .isEqualTo(rest.json());
    }
}
