namespace KeOS.Cosmos.Tasks;

/// <summary>How a thread asks to be scheduled. The numbers are those of Linux's <c>SCHED_</c> constants.</summary>
internal enum SchedulingPolicy : byte
{
    Normal = 0,

    /// <summary>Real time: runs until it sleeps, yields, or a higher priority is ready.</summary>
    Fifo = 1,

    /// <summary>The same, but takes turns with the threads of its own priority.</summary>
    RoundRobin = 2,

    /// <summary>Like Normal, but in no hurry when it wakes.</summary>
    Batch = 3,

    /// <summary>Like Batch, at the greatest niceness.</summary>
    Idle = 5,
}
