/** Internal. Results and progress as text, for a terminal or a file. */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.cli.render;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;
