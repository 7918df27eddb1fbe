package dev.marketloop.runtime.live;

import dev.marketloop.log.codec.Manifest;
import dev.marketloop.model.Value;
import dev.marketloop.observe.Meters;
import dev.marketloop.observe.RunSite;
import dev.marketloop.observe.RunView;
import dev.marketloop.runtime.Reports;
import dev.marketloop.runtime.Result;
import dev.marketloop.runtime.RunFolder;
import dev.marketloop.runtime.RunOptions;
import dev.marketloop.runtime.Services;
import dev.marketloop.runtime.source.OpenRun;
import dev.marketloop.study.Study;
import java.nio.file.Path;
import java.util.Optional;
import java.util.stream.Stream;

/** A run's page and controls, and the file that its report goes to. */
record RunPage(RunSite site, RunControls controls, RunFolder.Contact contact, Path report) {
    /** Serves the page until the services close. Other commands can find it through the run's folder. */
    static RunPage serve(
            Services services, RunOptions options, OpenRun run, RunView view, Meters meters, RunControls controls) {
        RunFolder folder = options.home().run(run.name());
        Path report = run.writer() == null ? folder.replayReport() : folder.report();
        RunSite site = new RunSite(run.name(), report.toAbsolutePath().toString(), view, meters, controls)
                .forkedFrom(Optional.ofNullable(run.manifest().fork())
                        .map(Manifest.Fork::parent)
                        .orElse(""));
        RunFolder.Contact contact = new RunFolder.Contact(
                services.server().address(), services.server().token());
        services.server().serve(new ForkSite(site, options));
        services.opened(run.writer() == null ? folder.announceReplay(contact) : folder.announce(contact));
        services.<AutoCloseable>opened(site::letPageFinish);
        return new RunPage(site, controls, contact, report);
    }

    /** Saves the report in the run's folder, and at {@code also}. It returns the place to tell the user. */
    Path saveReport(Study study, Result result, Optional<Path> also) {
        Value state = site.state(0, 1);
        boolean unused = report.resolveSibling("").toFile().mkdirs();
        Stream.concat(also.stream(), Stream.of(report)).forEach(file -> Reports.save(file, study, result, state));
        return also.orElse(report);
    }
}
