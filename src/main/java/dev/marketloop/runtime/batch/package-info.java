/** Internal. Fits and solves with no broker and no actors, and answers a study's questions. */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.runtime.batch;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;
