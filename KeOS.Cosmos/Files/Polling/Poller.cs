namespace KeOS.Cosmos.Files;

/// <summary>Waits for any of several descriptors, for <c>poll</c> and <c>select</c>.</summary>
internal static class Poller
{
    /// <summary>
    /// Fills in what was found, and returns for how many requests that is anything: 0 at the deadline.
    /// </summary>
    public static Result<int> Wait(
        FileStruct files, Span<PollRequest> requests, PollEvents alwaysWanted, Deadline deadline)
    {
        int ready = Scan(files, requests, alwaysWanted);
        if (ready > 0)
            return ready;
        if (FileWaits.IsInterrupted)
            return KernelError.Interrupted;
        if (deadline.HasPassed)
            return 0;

        var anyChanged = new WaitQueue();
        List<Forwarder> forwarders = [];
        foreach (WaitQueue queue in QueuesOf(files, requests))
            forwarders.Add(new Forwarder(queue, anyChanged));
        forwarders.ForEach(forwarder => forwarder.Queue.Add(forwarder));
        try
        {
            for (int ticket =
                anyChanged.Ticket; (ready = Scan(files, requests, alwaysWanted)) == 0; ticket = anyChanged.Ticket)
            {
                if (anyChanged.Wait(ticket, deadline, Interruption.Any).Fails(out KernelError error))
                    return error == KernelError.TimedOut ? Scan(files, requests, alwaysWanted) : error;
            }

            return ready;
        }
        finally
        {
            forwarders.ForEach(forwarder => forwarder.Queue.Remove(forwarder));
        }
    }

    private static int Scan(FileStruct files, Span<PollRequest> requests, PollEvents alwaysWanted)
    {
        int ready = 0;
        foreach (ref PollRequest request in requests)
        {
            using LightFile held = files.Fdget(request.Fd);
            PollEvents events = held.File?.Poll() ?? (request.Fd < 0 ? PollEvents.None : PollEvents.Invalid);
            request.Found = (ushort)(events & ((PollEvents)request.Wanted | alwaysWanted));
            ready += request.Found != 0 ? 1 : 0;
        }

        return ready;
    }

    private static HashSet<WaitQueue> QueuesOf(FileStruct files, ReadOnlySpan<PollRequest> requests)
    {
        HashSet<WaitQueue> queues = new(ReferenceEqualityComparer.Instance);
        foreach (PollRequest request in requests)
        {
            using LightFile held = files.Fdget(request.Fd);
            if (held.File?.InputChanged is { } input)
                queues.Add(input);
            if (held.File?.OutputChanged is { } output)
                queues.Add(output);
        }

        return queues;
    }

    private sealed class Forwarder(WaitQueue from, WaitQueue to) : WaitObserver(from)
    {
        public override void OnWake() => to.WakeAll();
    }
}
