/** Internal. The spatial model's tables, read and checked, and the terms of its utility. */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.models.spatial.data;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;
