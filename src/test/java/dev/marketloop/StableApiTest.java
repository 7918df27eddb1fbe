package dev.marketloop;

import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import java.io.IOException;
import java.lang.reflect.AnnotatedElement;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apiguardian.api.API;
import org.junit.jupiter.api.Test;

class StableApiTest {
    private static final JavaClasses CLASSES = new ClassFileImporter()
            .importUrl(Marketloop.class.getProtectionDomain().getCodeSource().getLocation());

    private static boolean marked(AnnotatedElement element, API.Status status) {
        return element.isAnnotationPresent(API.class)
                && element.getAnnotation(API.class).status() == status;
    }

    private static List<String> signatures() {
        List<String> lines = new ArrayList<>();
        for (JavaClass found : CLASSES) {
            Class<?> type = found.reflect();
            if (marked(type, API.Status.STABLE)) {
                lines.add(type.getName()
                        + Stream.concat(Stream.ofNullable(type.getSuperclass()), Stream.of(type.getInterfaces()))
                                .filter(parent -> parent != Object.class && parent != Record.class)
                                .map(parent -> " is " + parent.getName())
                                .collect(Collectors.joining()));
            }
            Stream.of(type.getDeclaredMethods())
                    .filter(method -> marked(method, API.Status.STABLE))
                    .map(Method::toGenericString)
                    .forEach(lines::add);
            Stream.of(type.getFields())
                    .filter(field -> marked(field, API.Status.STABLE))
                    .map(Field::toGenericString)
                    .forEach(lines::add);
        }
        return lines.stream().sorted().toList();
    }

    /** A line may be added to the file. Once released, none may change or go. */
    @Test
    void theStableSignaturesAreThoseOnRecord() throws IOException {
        Files.write(Files.createDirectories(Path.of("target")).resolve("stable-api.txt"), signatures());
        assertThat(signatures())
                .as("the signatures, which are also in target/stable-api.txt")
                .containsExactlyElementsOf(
                        Files.readAllLines(Path.of("src/test/resources/dev/marketloop/stable-api.txt")));
    }

    @Test
    void aStableSignatureNamesOnlyStableTypes() {
        Pattern name = Pattern.compile("(?:[a-z]\\w*\\.)+[A-Z][\\w$]*");
        assertThat(signatures().stream()
                        .flatMap(line -> name.matcher(line).results())
                        .map(MatchResult::group)
                        .distinct())
                .isNotEmpty()
                .allMatch(type -> type.startsWith("java.")
                        || type.startsWith("reactor.core.")
                        || (CLASSES.contain(type) && marked(CLASSES.get(type).reflect(), API.Status.STABLE)));
    }

    /** To API Guardian, a type's mark covers every public member that has none of its own. */
    @Test
    void nothingIsStableByDefault() {
        List<Class<?>> stable = CLASSES.stream()
                .<Class<?>>map(JavaClass::reflect)
                .filter(type -> marked(type, API.Status.STABLE))
                .toList();
        assertThat(stable.stream()
                        .flatMap(type -> Stream.<AnnotatedElement[]>of(
                                        type.getConstructors(), type.getFields(), type.getClasses(), ownMethods(type))
                                .flatMap(Stream::of))
                        .filter(member ->
                                !member.isAnnotationPresent(API.class) && !member.equals(Enum.EnumDesc.class)))
                .isEmpty();
    }

    /** The public ones, without those that a parent declares or the compiler gives every enum. */
    private static Method[] ownMethods(Class<?> type) {
        List<String> given = Stream.concat(Stream.ofNullable(type.getSuperclass()), Stream.of(type.getInterfaces()))
                .flatMap(parent -> Stream.of(parent.getMethods()))
                .map(Method::getName)
                .toList();
        return Stream.of(type.getMethods())
                .filter(method -> !given.contains(method.getName())
                        && !(type.isEnum() && method.getName().equals("values")))
                .toArray(Method[]::new);
    }

    @Test
    void everyPackageIsInternal() {
        assertThat(CLASSES.stream().map(type -> type.reflect().getPackage()).distinct())
                .allMatch(found -> marked(found, API.Status.INTERNAL));
    }
}
