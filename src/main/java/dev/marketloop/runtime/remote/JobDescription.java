package dev.marketloop.runtime.remote;

import dev.marketloop.cluster.Job;
import dev.marketloop.input.InputException;
import dev.marketloop.log.Log;
import dev.marketloop.study.Json;
import dev.marketloop.study.Resources;
import dev.marketloop.study.Study;
import dev.marketloop.table.Data;
import dev.marketloop.table.Memo;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Function;

/** What a worker is told of a command before it does any of its work. */
public final class JobDescription {
    public static final String NAME = "brief";

    private JobDescription() {}

    public static Memo blank() {
        return new Memo().put("version", List.of(Resources.version()));
    }

    public static Memo withStudy(Memo memo, Study study) {
        return memo.put("study", List.of(Json.line(study.source()), study.label()));
    }

    public static Study study(Memo memo) {
        List<String> study = memo.words("study");
        return Study.parse(study.get(0), study.get(1), Path.of(""), List.of());
    }

    /** The worker's side of the command whose documents these are. */
    static Job open(Function<String, Data> documents, Log log, Job.Host replications) {
        Memo description = new Memo(documents.apply(NAME));
        String version = description.words("version").get(0);
        if (!version.equals(Resources.version())) {
            throw new InputException("it is marketloop " + Resources.version() + ", and this is " + version
                    + ". Use one version on every node.");
        }
        return description.has("run") ? new RunJob(description, log) : replications.open(documents);
    }
}
