package dev.marketloop.runtime.remote;

import dev.marketloop.input.InputException;
import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Failure;
import dev.marketloop.model.MarketChoice;
import dev.marketloop.runtime.Home;
import dev.marketloop.runtime.RunFolder;
import dev.marketloop.study.Json;
import dev.marketloop.study.YamlText;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletionException;
import org.jspecify.annotations.Nullable;

/** Steers a live run from another process, through the routes that its page uses. */
public final class RemoteControl {
    public static final List<String> CONTROLS = List.of("pause", "resume", "step", "cancel", "stop");

    private RemoteControl() {}

    /** Sends a control or an intervention, given as a shell's words, and returns what the run said. */
    public static String steer(Home home, String run, String action, List<String> words, @Nullable String markets) {
        RunFolder.Contact contact = home.run(run)
                .contact()
                .orElseThrow(() -> new InputException(
                        "run " + Spelling.quote(run),
                        "no run of this name is live in " + home.folder(),
                        home.liveRuns().isEmpty()
                                ? "Check --home; a run can be steered only while it plays"
                                : Spelling.suggest(run, home.liveRuns())));
        Setting body = Setting.absent("intervene", "");
        boolean control = CONTROLS.contains(action) || action.equals("speed");
        if (action.equals("speed") ? words.size() != 1 : control && !words.isEmpty()) {
            throw body.refuse(
                    "'" + action + "' does not take these words",
                    "Write pause, resume, step, cancel, stop, speed 5 or speed full");
        }
        body = body.with(control ? "action" : "kind", body.as(action));
        if (!words.isEmpty() && !(control && words.get(0).equals("full"))) {
            body = body.with(control ? "pace" : "value", value(words, body.get(action)));
        }
        if (markets != null) {
            if (control) {
                throw body.refuse("'" + action + "' acts on the whole run", "Leave out --markets");
            }
            body = body.with(MarketChoice.KEY, body.as(markets));
        }
        HttpRequest request = HttpRequest.newBuilder(
                        URI.create(contact.address() + (control ? "/api/control" : "/api/intervene")))
                .header("Authorization", "Bearer " + contact.token())
                .header("Content-Type", "application/json")
                .timeout(Duration.ofSeconds(60))
                .POST(HttpRequest.BodyPublishers.ofString(Json.line(body)))
                .build();
        HttpResponse<String> response;
        try {
            response = HttpClient.newBuilder()
                    .version(HttpClient.Version.HTTP_1_1)
                    .build()
                    .sendAsync(request, HttpResponse.BodyHandlers.ofString())
                    .join();
        } catch (CompletionException e) {
            throw new Failure(
                    "run " + run + " did not answer at " + contact.address() + ". It may just have ended.", e);
        }
        Setting reply = YamlText.parseValue(response.body(), "the run's reply", "");
        if (response.statusCode() == 400) {
            throw new InputException(reply.get("error").text());
        }
        if (response.statusCode() != 200) {
            throw new Failure(reply.get("error").text());
        }
        return reply.get("message").text();
    }

    /** NAME=VALUE words make a map, several other words a list, and one word is read as YAML. */
    private static Setting value(List<String> words, Setting slot) {
        if (words.stream().allMatch(word -> word.matches("[^{\\[].*=.*"))) {
            Setting map = slot;
            for (String word : words) {
                int equals = word.lastIndexOf('=');
                map = map.with(
                        word.substring(0, equals),
                        YamlText.parseValue(word.substring(equals + 1), "intervene", slot.path()));
            }
            return map;
        }
        List<Setting> values = words.stream()
                .map(word -> YamlText.parseValue(word, "intervene", slot.path()))
                .toList();
        return values.size() == 1 ? values.get(0) : slot.as(values);
    }
}
