package dev.marketloop.cli.session;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.marketloop.Marketloop;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.channels.Channels;
import java.nio.channels.Pipe;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The protocol as docs/protocol.md gives it. The packages' own tests need Python and R. */
class SessionTest {
    private static final ObjectMapper JSON = new ObjectMapper();
    private static final String STUDY = "'study': 'examples/fit-then-play/fit.yaml'";

    @TempDir
    Path folder;

    private PrintWriter requests;
    private BufferedReader replies;
    private CompletableFuture<Boolean> served;

    @BeforeEach
    void start() throws IOException {
        Pipe in = Pipe.open();
        Pipe out = Pipe.open();
        requests = new PrintWriter(Channels.newWriter(in.sink(), StandardCharsets.UTF_8), true);
        replies = new BufferedReader(Channels.newReader(out.source(), StandardCharsets.UTF_8));
        Session session = new Session(new PrintWriter(Channels.newWriter(out.sink(), StandardCharsets.UTF_8)), folder);
        served = CompletableFuture.supplyAsync(
                () -> session.serve(
                        new BufferedReader(Channels.newReader(in.source(), StandardCharsets.UTF_8)),
                        new CompletableFuture<>()),
                task -> new Thread(task).start());
        assertThat(JSON.readTree(replies.readLine()).get("protocol").asInt()).isEqualTo(Session.PROTOCOL);
    }

    @AfterEach
    void theEndOfItsInputEndsIt() {
        requests.close();
        assertThat(served.join()).isFalse();
    }

    private void tell(String fields) {
        requests.println(("{'id': '1', " + fields + "}").replace('\'', '"'));
    }

    private JsonNode call(String fields) throws IOException {
        tell(fields);
        JsonNode message;
        do {
            message = JSON.readTree(replies.readLine());
        } while (message.has("progress") || message.has("note"));
        return message.has("reply") ? message.get("reply") : message;
    }

    @Test
    void aLaterQuestionGetsTheAnswerThatTheStudyWould() throws IOException {
        JsonNode wanted = JSON.readTree(Marketloop.json(Marketloop.fit(
                Marketloop.load("examples/fit-then-play/fit.yaml", "questions=[{ask: elasticities, of: price}]"))));
        JsonNode fit = call("'do': 'fit', " + STUDY);
        // The second fit takes the place of the first one's rows.
        call("'do': 'fit', " + STUDY + ", 'set': {'where': 'person < 50'}");
        JsonNode asked = call(
                "'do': 'ask', 'handle': " + fit.get("handle") + ", 'question': {'ask': 'elasticities', 'of': 'price'}");

        assertThat(fit.at("/json/estimates")).isEqualTo(wanted.get("estimates"));
        assertThat(asked.at("/json/tables")).isEqualTo(wanted.get("tables"));
        assertThat(asked.at("/answers/elasticities/elasticities/columns/elasticities_lower/values"))
                .isEqualTo(wanted.at("/tables/elasticities/elasticities/columns/0/lower"));
    }

    @Test
    void aColumnsOrderGivesWayToTheStudysOwn() throws IOException {
        String fit = "'do': 'fit', " + STUDY
                + ", 'categories': [{'column': 'brand', 'labels': ['elm', 'cedar', 'alder'], 'absent': ['elm']}, {'column': 'unused', 'labels': ['x']}], 'headers': ['brand', 'price.cedar']";
        String base = "/json/estimates/mle/statistics/base/alternative";
        assertThat(call(fit).at(base).asText()).isEqualTo("cedar");
        assertThat(call(fit + ", 'set': {'levels.alternative': 'birch'}")
                        .at(base)
                        .asText())
                .isEqualTo("birch");
    }

    @Test
    void oldResultsAreDroppedAndSaySo() throws IOException {
        KeptResults kept = new KeptResults();
        List<String> handles = IntStream.range(0, 40)
                .mapToObj(k -> kept.add(new KeptResults.Kept(null, null, List.of("" + k)), k == 1 ? Long.MAX_VALUE : 0))
                .toList();

        assertThat(kept.get(Request.parse("{\"handle\": \"" + handles.get(1) + "\"}"))
                        .stamps())
                .containsExactly("1");
        assertThatThrownBy(() -> kept.get(Request.parse("{\"handle\": \"" + handles.get(0) + "\"}")))
                .isInstanceOf(Session.Lost.class);
        assertThat(call("'do': 'report', 'handle': 'another'").get("error").asText())
                .isEqualTo("lost");
    }

    @Test
    void workCanBeCalledOffAndAFaultEndsNothing() throws IOException {
        tell("'do': 'montecarlo', 'study': 'oligopoly', 'replications': 100000");
        assertThat(call("'do': 'cancel'").get("error").asText()).isEqualTo("cancelled");
        JsonNode wrong =
                call("'do': 'fit', " + STUDY + ", 'data': {'choices': {'file': 'none.csv', 'label': 'my table'}}");
        assertThat(wrong.get("error").asText()).isEqualTo("input");
        assertThat(wrong.get("message").asText()).startsWith("my table");
    }

    @Test
    void aGameRefusesWrongPricesAndEndsAfterItsLastTick() throws IOException {
        JsonNode game = call(
                "'do': 'reset', 'study': 'oligopoly', 'firm': 1, 'set': {'simulation.markets': 2, 'simulation.ticks': 1, 'simulation.entry': false}");
        String step = "'do': 'step', 'handle': " + game.get("handle") + ", 'prices': ";

        assertThat(call(step + "[2]").get("message").asText()).contains("1 prices for 2 markets");
        JsonNode line = JSON.readTree(call(step + "[2, 2.5]").get("line").asText());
        assertThat(line.at("/markets/1/last/prices/0").asDouble()).isEqualTo(2.5);
        assertThat(call(step + "[2, 2]").get("message").asText()).contains("has ended");
    }
}
