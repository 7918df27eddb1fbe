package dev.marketloop.runtime.batch;

import dev.marketloop.files.csv.CsvWriter;
import dev.marketloop.files.format.TableWriter;
import dev.marketloop.files.parquet.ParquetTableWriter;
import dev.marketloop.input.Setting;
import dev.marketloop.model.Presentation;
import dev.marketloop.model.Question;
import dev.marketloop.study.AskedQuestion;
import dev.marketloop.study.Study;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.Locale;

/** Writes the table that a question gives, beside the study's own files. It appears whole or not at all. */
final class AnswerFiles {
    private AnswerFiles() {}

    /** The question's answer, once any file of its has been written. {@code basis} says where its parameters come from. */
    static Question.Answer answer(Study study, AskedQuestion asked, String basis, Question.Inquiry inquiry) {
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
        String name = to.text().toLowerCase(Locale.ROOT);
        if (!name.endsWith(".csv") && !name.endsWith(".parquet")) {
            throw to.refuse("its kind is not known", "End it in .csv or .parquet");
        }
        try {
            Path file = study.folder().resolve(to.text());
            for (Path input : study.files().values()) {
                if (Files.exists(file) && Files.exists(input) && Files.isSameFile(file, input)) {
                    throw to.refuse("that is the study's own data", "Choose another name");
                }
            }
            Path draft = file.resolveSibling(file.getFileName() + ".partial");
            try {
                try (TableWriter writer =
                        name.endsWith(".csv") ? new CsvWriter(draft) : new ParquetTableWriter(draft)) {
                    writer.append(output.table());
                }
                Files.move(draft, file, StandardCopyOption.REPLACE_EXISTING);
            } finally {
                Files.deleteIfExists(draft);
            }
        } catch (IOException | InvalidPathException e) {
            throw to.refuse(
                    "it cannot be written (" + e.getClass().getSimpleName() + ": " + e.getMessage() + ")",
                    "Name a file in a folder that exists, and that you may write to");
        }
    }
}
