/** Internal. Optimisers, their line search and their result. */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.numeric.optim;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;
