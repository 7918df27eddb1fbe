package dev.marketloop.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.marketloop.Fixtures;
import dev.marketloop.Http;
import dev.marketloop.log.Log;
import dev.marketloop.log.broker.BrokerLogin;
import dev.marketloop.log.broker.ClientWatcher;
import dev.marketloop.log.broker.Connection;
import dev.marketloop.log.broker.EmbeddedBroker;
import dev.marketloop.log.broker.SharedBroker;
import dev.marketloop.log.codec.Manifest;
import dev.marketloop.observe.Reply;
import dev.marketloop.observe.WebServer;
import dev.marketloop.runtime.Home;
import dev.marketloop.study.Study;
import java.io.File;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.OptionalInt;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;

/** What another user of the machine can reach, and what a home holds at the limit on open files. */
@Tag("slow")
@Timeout(300)
@DisabledOnOs(OS.WINDOWS)
class PrivateHomeTest {
    @TempDir
    Path folder;

    private Cli start(String line) throws IOException {
        return Cli.start(folder, List.of(), line.split(" "));
    }

    private static String rights(Path file) throws IOException {
        return PosixFilePermissions.toString(Files.getPosixFilePermissions(file));
    }

    @Test
    void anOpenHomeIsClosedButAUsersOwnFolderKeepsItsRights() throws IOException {
        for (String part : List.of("old", "old/kafka", "old/runs", "project", "project/kafka", "project/data")) {
            Files.setPosixFilePermissions(
                    Files.createDirectory(folder.resolve(part)), PosixFilePermissions.fromString("rwxr-xr-x"));
        }
        Stream.of("old", "project", "new").forEach(home -> Home.open(folder.resolve(home)));
        for (String part :
                List.of("old", "old/kafka", "old/runs", "project/kafka", "project/runs", "project/logs", "new")) {
            assertThat(rights(folder.resolve(part))).as(part).isEqualTo("rwx------");
        }
        assertThat(rights(folder.resolve("project"))).isEqualTo("rwxr-xr-x");
    }

    @Test
    void theBrokerTakesOnlyThePasswordThatItsHomeFinds() throws Exception {
        int port;
        try (ServerSocket free = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            port = free.getLocalPort();
        }
        // The worker comes first, when the home has no password yet.
        try (Cli worker = start("worker --listen 127.0.0.1:0 --port 0 --kafka localhost:" + port);
                Cli serve = start("serve --port 0 --broker-port " + port)) {
            String page = serve.awaitError("http://\\S+(?=\\s)");
            worker.awaitError("Joined the cluster");
            assertThat(Http.get(page.replace("/?", "/api/runs?")).statusCode()).isEqualTo(200);
            assertThat(Http.get(page.replaceFirst("\\?.*", "api/runs")).statusCode())
                    .isEqualTo(403);

            BrokerLogin login = new BrokerLogin(folder.resolve(".marketloop"));
            assertThat(List.of(rights(login.javaSettings()), rights(login.kcatSettings())))
                    .containsOnly("rw-------");
            Log.open(Connection.external(null, login.javaSettings()), ClientWatcher.NONE, true)
                    .close();
            String settings = Files.readString(login.javaSettings());
            String password = settings.replaceFirst("(?s).*password=\"(\\w+).*", "$1");
            assertThat(login.kcatSettings()).content().contains("sasl.password=" + password);
            Path wrong = Files.writeString(folder.resolve("wrong"), settings.replace(password, "guess"));
            assertThatThrownBy(() -> Log.open(Connection.external(null, wrong), ClientWatcher.NONE, true))
                    .hasMessageContaining("Authentication failed");
            assertThatThrownBy(() -> Log.open(Connection.external("127.0.0.1:" + port, null), ClientWatcher.NONE))
                    .hasMessageContaining("broker.properties");
            assertThat(serve.err() + worker.err() + Files.readString(folder.resolve(".marketloop/logs/marketloop.log")))
                    .doesNotContain(password);
        }
        // Whatever has that port now is not the home's broker.
        Connection given = Connection.external("127.0.0.1:" + port, null);
        assertThat(SharedBroker.withLogin(folder.resolve(".marketloop"), given, false))
                .isEqualTo(given);
    }

    @Test
    void openedToTheNetworkItsMetersGoByAComposeNameButNotByAnotherSites() throws IOException {
        try (WebServer server = new WebServer("0.0.0.0", OptionalInt.of(0))) {
            server.serve((path, query) -> new Reply(200, "text/plain", "ok"));
            String at = server.address();
            assertThat(Http.status(at, "GET /metrics", "", "Host: cluster-run:9465"))
                    .isEqualTo(200);
            assertThat(Http.status(at, "GET /metrics", "", "Host: other.example:9465"))
                    .isEqualTo(403);
            assertThat(Http.status(at, "GET /api/state", "", "Host: cluster-run:9465"))
                    .isEqualTo(403);
            assertThat(Http.status(at, "GET /?token=" + server.token(), "", "Host: lab.example"))
                    .isEqualTo(200);
        }
    }

    private Cli.Ran limited(int files, String line) throws Exception {
        String java = Path.of(System.getProperty("java.home"), "bin", "java").toString();
        String script = "ulimit -n " + files + "; exec \"$0\" -XX:TieredStopAtLevel=1 -cp \"$1\" "
                + Main.class.getName() + " " + line;
        return Cli.launch(folder, List.of("sh", "-c", script, java, Cli.productClasses()))
                .finish();
    }

    @Test
    void atTheLimitOnOpenFilesARunIsRefusedWhileOthersCanStillBeDeleted() throws Exception {
        Study study = Fixtures.oligopoly();
        int runs = 10;
        try (EmbeddedBroker broker = EmbeddedBroker.start(
                        Home.open(folder.resolve(".marketloop")).folder());
                Log log = Log.open(broker.connection(), ClientWatcher.NONE)) {
            for (int run = 0; run < runs; run++) {
                assertThat(log.create(
                                Manifest.of(
                                        "r" + run, study, study.plannedGame().game()),
                                null))
                        .isPresent();
            }
        }
        int held = 7 * runs + Cli.productClasses().split(File.pathSeparator, -1).length;
        String run =
                "run --port 0 --set simulation.markets=4 --set simulation.ticks=2 --set estimators=[static] --set questions=";
        Cli.Ran full = limited(held + 150, run);
        assertThat(full.code()).isEqualTo(1);
        assertThat(full.err())
                .contains("too few for another run", "runs delete")
                .doesNotContain("disk");

        Cli.Ran deleted = limited(held + 150, "runs delete r0 r1 r2 r3 r4 r5 r6");
        assertThat(deleted.code()).as(deleted.err()).isZero();
        Cli.Ran again = limited(held + 150, run);
        assertThat(again.code()).as(again.err()).isZero();
        // Listing starts no broker, so it needs few files.
        assertThat(limited(held + 20, "runs").out()).contains("r7 ", "finished").doesNotContain("r6 ");
        assertThat(limited(held + 20, "runs verify r7").err())
                .contains("ulimit -n")
                .doesNotContain("disk");
    }
}
