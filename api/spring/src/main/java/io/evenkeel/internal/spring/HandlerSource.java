package io.evenkeel.internal.spring;

import io.evenkeel.executor.JobHandler;
import java.util.List;

/** Handlers that are known only once all beans are. */
interface HandlerSource {
    List<JobHandler> handlers();
}
