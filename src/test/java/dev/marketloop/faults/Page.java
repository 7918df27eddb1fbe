package dev.marketloop.faults;

import static org.assertj.core.api.Assertions.assertThat;

import dev.marketloop.cli.Cli;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.Optional;
import java.util.regex.Pattern;

/** A command's page and metrics, by the address that it printed. */
record Page(String address, String token) {
    private static final Pattern PRINTED = Pattern.compile("Page: +(http://[^/\\s]+)/\\S*token=(\\w+)");
    private static final HttpClient CLIENT =
            HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();
    private static final Duration PATIENCE = Duration.ofSeconds(10);

    /** Nothing, until the command has printed it. */
    static Optional<Page> of(Cli command) throws IOException {
        return PRINTED.matcher(command.err())
                .results()
                .findFirst()
                .map(found -> new Page(found.group(1), found.group(2)));
    }

    /** Waits until a command on loopback has logged this tick. */
    static Page awaitTick(Cli command, int tick) throws Exception {
        command.awaitError(PRINTED.pattern() + "\\s");
        Page page = of(command).orElseThrow();
        Shell.await("tick " + tick, () -> {
            assertThat(command.alive()).as(command.err()).isTrue();
            return page.meter("marketloop_tick") >= tick;
        });
        return page;
    }

    /** The sum of a meter's series, or -1 if it is not being served. */
    int meter(String name) throws InterruptedException {
        try {
            return metrics()
                    .lines()
                    .filter(line -> line.startsWith(name + "{") || line.startsWith(name + " "))
                    .map(line -> (int) Double.parseDouble(line.substring(line.lastIndexOf(' '))))
                    .reduce(Integer::sum)
                    .orElse(-1);
        } catch (IOException e) {
            return -1;
        }
    }

    String metrics() throws IOException, InterruptedException {
        return CLIENT.send(request("/metrics").build(), HttpResponse.BodyHandlers.ofString())
                .body();
    }

    /** Sets the ticks a second, and returns whether the run took it. */
    boolean pace(int pace) throws InterruptedException {
        HttpRequest request = request("/api/control")
                .header("Authorization", "Bearer " + token)
                .header("Content-Type", "application/json")
                .POST(HttpRequest.BodyPublishers.ofString("{\"action\": \"speed\", \"pace\": " + pace + "}"))
                .build();
        try {
            return CLIENT.send(request, HttpResponse.BodyHandlers.discarding()).statusCode() == 200;
        } catch (IOException e) {
            return false;
        }
    }

    private HttpRequest.Builder request(String path) {
        return HttpRequest.newBuilder(URI.create(address + path)).timeout(PATIENCE);
    }
}
