/** Internal. The study file, parsed once into the model's own checked records. */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.study;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;
