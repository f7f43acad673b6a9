package io.evenkeel.internal.spring;

import io.evenkeel.executor.JobHandler;
import java.util.List;

/** Supplies handlers that can be listed only after all beans have been defined. */
interface HandlerSource {
    List<JobHandler> handlers();
}
