package dev.marketloop.bench;

import dev.marketloop.input.Decimals;
import dev.marketloop.observe.RunView;
import dev.marketloop.runtime.LiveRun;
import dev.marketloop.runtime.RunFolder;
import dev.marketloop.study.Study;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;
import java.util.regex.Pattern;

/** What a run pays for being watched: the page's requests twice a second, and a scrape every two seconds. */
final class Watching {
    private static final Pattern CURSOR = Pattern.compile("\"cursor\":(\\d+)");
    private static final HttpClient CLIENT =
            HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();

    private Watching() {}

    static void run() {
        Study study = Bench.scenario("simulation.ticks=1000");
        double[] seconds = Bench.sideBySide(3, 9, () -> Speed.live(study), () -> watched(study));
        Bench.note("1,000 ticks: " + Decimals.rounded(seconds[0], 3) + " s alone, " + Decimals.rounded(seconds[1], 3)
                + " s watched");
        Bench.atMost("time with the page polling and a scraper, over time alone", seconds[1] / seconds[0], 1.05);
    }

    private static double watched(Study study) {
        ScheduledExecutorService timer = Executors.newSingleThreadScheduledExecutor();
        AtomicReference<String> cursor = new AtomicReference<>("0");
        try {
            double seconds = Speed.live(study, new LiveRun.Listener() {
                @Override
                public void started(String name, RunFolder.Contact contact, RunView view) {
                    Runnable poll = () -> CURSOR.matcher(get(contact.address() + "/api/state?market=1&token="
                                    + contact.token() + "&since=" + cursor.get()))
                            .results()
                            .forEach(found -> cursor.set(found.group(1)));
                    Future<?> unusedPage = timer.scheduleAtFixedRate(poll, 0, 500, TimeUnit.MILLISECONDS);
                    Future<?> unusedScraper = timer.scheduleAtFixedRate(
                            () -> get(contact.address() + "/metrics"), 1, 2, TimeUnit.SECONDS);
                }
            });
            if ("0".equals(cursor.get())) {
                throw new IllegalStateException("the page was never served");
            }
            return seconds;
        } finally {
            timer.shutdownNow();
        }
    }

    private static String get(String address) {
        return CLIENT.sendAsync(
                        HttpRequest.newBuilder(URI.create(address)).build(), HttpResponse.BodyHandlers.ofString())
                .join()
                .body();
    }
}
