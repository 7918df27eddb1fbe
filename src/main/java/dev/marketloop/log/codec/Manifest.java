package dev.marketloop.log.codec;

import dev.marketloop.model.Game;
import dev.marketloop.model.Term;
import dev.marketloop.study.Json;
import dev.marketloop.study.Resources;
import dev.marketloop.study.Study;
import java.lang.module.ModuleDescriptor.Version;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.util.List;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.avro.generic.GenericRecord;
import org.jspecify.annotations.Nullable;

/**
 * What it takes to play a run again.
 *
 * @param study JSON
 * @param gameVersion 0 for a stream, which plays no game
 * @param topic the one that a stream listens on; empty otherwise
 */
public record Manifest(
        String run,
        Instant created,
        String model,
        String study,
        long seed,
        List<String> outcomes,
        int gameVersion,
        String topic,
        String productVersion,
        String javaVersion,
        @Nullable Fork fork) {
    /**
     * Where a fork came from. The schema has no field for it, so it leads the study's JSON, which an earlier version then refuses.
     *
     * @param at the last tick that it shares with its parent
     * @param firstLogged the first tick whose events it holds; earlier ones are played again when they are read
     */
    public record Fork(String parent, int at, int firstLogged) {}

    private static final Pattern FORK = Pattern.compile(
            "\\{\"fork\":\\{\"parent\":\"([\\w.-]+)\",\"at\":(\\d{1,10}),\"first_logged\":(\\d{1,10})},");

    private static final Framing FRAMING = new Framing(Topic.RUNS.schema());

    public static Manifest of(String run, Study study, Game<?, ?, ?> game) {
        return of(run, study, Term.names(study.description().outcomes()), game.version(), "");
    }

    /** {@code topic} is empty for a stream of files. */
    public static Manifest ofStream(String run, Study study, String topic) {
        return of(run, study, List.of(), 0, topic);
    }

    private static Manifest of(String run, Study study, List<String> outcomes, int gameVersion, String topic) {
        return new Manifest(
                run,
                Instant.now(),
                study.description().name(),
                Json.line(study.source()),
                study.plan().seed(),
                outcomes,
                gameVersion,
                topic,
                Resources.version(),
                Runtime.version().toString(),
                null);
    }

    /** For a run that this version of its game goes on with. */
    public Manifest playedBy(Game<?, ?, ?> game) {
        return new Manifest(
                run, created, model, study, seed, outcomes, game.version(), topic, productVersion, javaVersion, fork);
    }

    /** With a study that is written in this version's terms. */
    public Manifest withStudy(Study changed) {
        return new Manifest(
                run,
                created,
                model,
                Json.line(changed.source()),
                seed,
                outcomes,
                gameVersion,
                topic,
                Resources.version(),
                javaVersion,
                fork);
    }

    /** That of a fork of this run. */
    public Manifest forked(String name, Study changed, int at, int firstLogged) {
        return new Manifest(
                name,
                Instant.now(),
                model,
                Json.line(changed.source()),
                seed,
                outcomes,
                gameVersion,
                topic,
                Resources.version(),
                Runtime.version().toString(),
                new Fork(run, at, firstLogged));
    }

    public boolean isOlderThan(String version) {
        return Version.parse(productVersion).compareTo(Version.parse(version)) < 0;
    }

    public boolean simulated() {
        return gameVersion > 0;
    }

    public boolean listens() {
        return !topic.isEmpty();
    }

    public static boolean isNewer(byte[] bytes) {
        return FRAMING.isNewer(ByteBuffer.wrap(bytes));
    }

    public static Manifest decode(byte[] bytes) {
        GenericRecord record = FRAMING.readRecord(bytes);
        Function<String, String> text = field -> record.get(field).toString();
        Matcher fork = FORK.matcher(text.apply("study"));
        boolean forked = fork.lookingAt();
        return new Manifest(
                text.apply("run"),
                Instant.ofEpochMilli((Long) record.get("created")),
                text.apply("model"),
                forked ? "{" + text.apply("study").substring(fork.end()) : text.apply("study"),
                (Long) record.get("seed"),
                ((List<?>) record.get("outcomes"))
                        .stream().map(Object::toString).toList(),
                (Integer) record.get("game_version"),
                text.apply("topic"),
                text.apply("product_version"),
                text.apply("java_version"),
                forked
                        ? new Fork(fork.group(1), Integer.parseInt(fork.group(2)), Integer.parseInt(fork.group(3)))
                        : null);
    }

    public byte[] encode() {
        GenericRecord record = FRAMING.blank();
        record.put("run", run);
        record.put("created", created.toEpochMilli());
        record.put("model", model);
        record.put(
                "study",
                fork == null
                        ? study
                        : "{\"fork\":{\"parent\":\"" + fork.parent + "\",\"at\":" + fork.at + ",\"first_logged\":"
                                + fork.firstLogged + "}," + study.substring(1));
        record.put("seed", seed);
        record.put("outcomes", outcomes);
        record.put("game_version", gameVersion);
        record.put("topic", topic);
        record.put("product_version", productVersion);
        record.put("java_version", javaVersion);
        return FRAMING.write(record);
    }
}
