package dev.marketloop.runtime.batch;

import dev.marketloop.files.DataFiles;
import dev.marketloop.files.csv.CsvWriter;
import dev.marketloop.files.format.TableWriter;
import dev.marketloop.files.parquet.ParquetTableWriter;
import dev.marketloop.input.InputException;
import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Presentation;
import dev.marketloop.model.Question;
import dev.marketloop.runtime.OwnFiles;
import dev.marketloop.study.AskedQuestion;
import dev.marketloop.study.Study;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.Locale;

/** Writes the table that a question gives, beside the study's own files. It appears whole or not at all, and never in place of a user's file. */
public final class AnswerFiles {
    private AnswerFiles() {}

    /** Refuses, before any long work, a file that may not be replaced. With {@code overwrite} it claims that file instead. */
    public static void check(Study study, boolean overwrite) {
        for (AskedQuestion asked : study.questions()) {
            Setting to = asked.setting().get("to");
            if (to.given() && !to.isList() && !to.isMap() && isTable(to)) {
                try {
                    target(study, to, overwrite);
                } catch (IOException | InvalidPathException e) {
                    throw unwritable(to, e);
                }
            }
        }
    }

    /** The question's answer, once any file of its has been written. {@code basis} says where its parameters come from. */
    static Question.Answer answer(Study study, AskedQuestion written, String basis, Question.Inquiry inquiry) {
        AskedQuestion asked = written.question() instanceof Question.ReadsFile reads
                ? new AskedQuestion(
                        written.name(),
                        written.setting(),
                        reads.reading((file, complete) -> study.estimator(written.estimator())
                                .fitter()
                                .prepared(DataFiles.more(study, file, complete, inquiry.workers()))),
                        written.estimator(),
                        written.warnings(),
                        written.maker())
                : written;
        Question.Answer answer = asked.answer(inquiry);
        asked.question().output(inquiry).ifPresent(output -> write(study, output));
        Presentation own = answer.presentation();
        String question = own.question().isEmpty()
                ? "The answer to '" + asked.setting().get("ask").text() + "'."
                : own.question();
        return answer.with(new Presentation(question, basis, own.tables()));
    }

    private static void write(Study study, Question.Output output) {
        Setting to = output.to();
        if (!isTable(to)) {
            throw to.refuse("its kind is not known", "End it in .csv or .parquet");
        }
        try {
            Path file = target(study, to, false);
            Path draft = OwnFiles.draft(file);
            try {
                boolean csv = to.text().toLowerCase(Locale.ROOT).endsWith(".csv");
                try (TableWriter writer = csv ? new CsvWriter(draft) : new ParquetTableWriter(draft)) {
                    writer.append(output.table());
                }
                Files.move(draft, file, StandardCopyOption.REPLACE_EXISTING);
                OwnFiles.claim(file);
            } finally {
                Files.deleteIfExists(draft);
            }
        } catch (IOException | InvalidPathException e) {
            throw unwritable(to, e);
        }
    }

    private static boolean isTable(Setting to) {
        return to.text().matches("(?is).*\\.(csv|parquet)");
    }

    private static Path target(Study study, Setting to, boolean overwrite) throws IOException {
        Path file = study.folder().resolve(to.text());
        for (Path input : study.files().values()) {
            if (Files.exists(file) && Files.exists(input) && Files.isSameFile(file, input)) {
                throw to.refuse("that is the study's own data", "Choose another name");
            }
        }
        if (OwnFiles.mayReplace(file)) {
            return file;
        }
        if (!Files.isRegularFile(file)) {
            throw to.refuse("a folder or a link has that name", "Choose another name");
        }
        if (!overwrite) {
            throw to.refuse(
                    "the file " + Spelling.printable(file.toString())
                            + " exists, and marketloop did not write it, or it has been changed since",
                    "Choose another name, move that file, or add --overwrite to replace it");
        }
        OwnFiles.claim(file);
        return file;
    }

    private static InputException unwritable(Setting to, Exception e) {
        return to.refuse(
                "it cannot be written (" + e.getClass().getSimpleName() + ": " + e.getMessage() + ")",
                "Name a file in a folder that exists, and that you may write to");
    }
}
