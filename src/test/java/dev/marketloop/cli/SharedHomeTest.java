package dev.marketloop.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.marketloop.Http;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Several commands in one home. */
@Timeout(180)
@Tag("slow")
class SharedHomeTest {
    @TempDir
    Path folder;

    private Cli start(String... arguments) throws IOException {
        return Cli.start(folder, List.of(), arguments);
    }

    private Cli endless(String name) throws Exception {
        Cli run = start(
                "run",
                "endless",
                "--json",
                "--name",
                name,
                "--port",
                "0",
                "--set",
                "simulation.markets=20",
                "--set",
                "estimators=[static]");
        run.awaitError("utility.price=");
        return run;
    }

    @Test
    void theOwnerPrintsItsResultAndThenWaitsForItsGuest() throws Exception {
        Cli owner = endless("owner");
        Cli guest = endless("guest");
        assertThat(start("intervene", "owner", "stop").finish().code()).isZero();
        owner.awaitError("stays up for them");
        assertThat(owner.out()).contains("fingerprint");

        assertThat(start("intervene", "guest", "merge", "1", "2").finish().out())
                .contains("takes effect at tick");
        assertThat(start("intervene", "guest", "set", "utility.price=1").finish())
                .matches(ran -> ran.code() == 2 && ran.err().contains("not negative"));
        assertThat(start("intervene", "owner", "pause").finish())
                .matches(ran -> ran.code() == 2 && ran.err().contains("no run of this name is live"));
        guest.interrupt();
        assertThat(guest.finish().code()).isZero();
        assertThat(owner.finish().code()).isZero();
    }

    @Test
    void serveTakesTheBrokerOverFromARunThatEnds() throws Exception {
        Cli owner = endless("owner");
        Cli serve = start("serve", "--port", "0");
        String address = serve.awaitError("http://\\S+(?=\\s)");
        assertThat(Http.get(address.replace("/?", "/api/runs?")).body()).contains("running");
        String broker = Files.readString(folder.resolve(".marketloop/broker.address"));
        owner.interrupt();
        assertThat(owner.finish().code()).isZero();
        while (Files.readString(folder.resolve(".marketloop/broker.address")).equals(broker)
                || Http.get(address.replace("/?", "/api/runs?")).statusCode() != 200) {
            Thread.sleep(200);
        }
        assertThat(Http.get(address.replace("/?", "/api/runs?")).body()).contains("interrupted");
        serve.interrupt();
        assertThat(serve.finish().code()).isZero();
    }

    @Test
    void aGuestOutlivesItsOwnersDeathWithItsEstimatesAndServeListsIt() throws Exception {
        Cli owner = start("serve", "--port", "0");
        owner.awaitError("Page: ");
        Cli guest = endless("guest");
        owner.kill();
        Cli.Ran ran = guest.finish();
        assertThat(ran.code()).isEqualTo(1);
        assertThat(ran.err())
                .contains("owned this home's broker has ended", "The log is whole up to tick")
                .doesNotContain("\tat ");
        JsonNode result = new ObjectMapper().readTree(ran.out());
        assertThat(result.at("/estimates/static/status").asText()).isEqualTo("converged");

        Cli again = start("serve", "--port", "0");
        String address = again.awaitError("http://\\S+(?=\\s)");
        assertThat(start(
                                "run",
                                "--name",
                                "second",
                                "--port",
                                "0",
                                "--set",
                                "simulation.ticks=4",
                                "--set",
                                "questions=[]")
                        .finish()
                        .code())
                .isZero();
        JsonNode runs = new ObjectMapper()
                .readTree(Http.get(address.replace("/?", "/api/runs?")).body())
                .get("runs");
        assertThat(runs.findValuesAsText("name")).containsExactly("second", "guest");
        assertThat(runs.findValuesAsText("ending")).containsExactly("finished", "unfinished");
        assertThat(runs.at("/0/ticks").asInt()).isEqualTo(4);
        assertThat(Http.get(URI.create(address)
                                .resolve(runs.at("/0/report").asText())
                                .toString())
                        .body())
                .contains("<html", "fingerprint");
        again.interrupt();
        assertThat(again.finish().code()).isZero();
    }
}
