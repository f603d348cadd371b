using KeOS.Cosmos.Files;

namespace KeOS.Cosmos.Terminals;

/// <summary>
/// What opening /dev/ptmx gives. Writing to it types on the terminal, and reading gets the terminal's output.
/// </summary>
internal sealed class PseudoTerminalMaster(PseudoTerminal pair, Vnode node, OpenFlags flags) : File(node, flags)
{
    private const int Batch = 4096;

    public override WaitQueue InputChanged => pair.OutputArrived;

    public override WaitQueue OutputChanged => pair.Terminal.TypeAheadChanged;

    public override PollEvents Poll() =>
        (pair.IsDeserted ? PollEvents.HangUp : 0)
        | (pair.OutputCount > 0 ? PollEvents.Readable : 0)
        | (pair.Terminal.HasRoomToType ? PollEvents.Writable : 0);

    public override Result<int> CountReadable() => pair.OutputCount;

    public override Result<int> Control(uint request, Va argument) => NoValue((TerminalRequest)request switch
    {
        TerminalRequest.GetPseudoTerminalNumber => UserMemory.WriteValue(argument, pair.Index),
        TerminalRequest.LockPseudoTerminal => SetLocked(argument),
        TerminalRequest.GetForeground or TerminalRequest.GetSession =>
            TerminalControl.DescribeJobs(pair.Terminal.Jobs, (TerminalRequest)request, argument),
        var other => TerminalControl.Serve(pair.Terminal, other, argument),
    });

    protected override Result<int> ReadNext(ref IoTarget target, OpenFlags flags)
    {
        Span<byte> batch = stackalloc byte[Math.Min(target.Remaining, Batch)];
        while (true)
        {
            int ticket = InputChanged.Ticket;
            bool wasDeserted = pair.IsDeserted;
            int count = pair.Take(batch);
            if (count > 0 || batch.IsEmpty)
                return PutWhole(ref target, batch[..count]);
            if (wasDeserted)
                return KernelError.IOError;
            if (InputChanged.WaitForFile(ticket, MayWait(flags)).Fails(out KernelError error))
                return error;
        }
    }

    protected override Result<int> WriteNext(ref IoSource source, OpenFlags flags)
    {
        int before = source.Done;
        Span<byte> batch = stackalloc byte[Math.Min(source.Remaining, Batch)];
        Result outcome = Result.Ok;
        while (outcome.IsOk && source.Remaining > 0)
        {
            int ticket = OutputChanged.Ticket;
            int taken = source.Take(batch);
            int typed = pair.Terminal.Offer(batch[..taken]);
            source.Skip(typed - taken);
            outcome = taken == 0 ? KernelError.BadAddress
                : typed == taken ? Result.Ok
                : pair.IsDeserted ? KernelError.IOError
                : OutputChanged.WaitForFile(ticket, MayWait(flags));
        }

        return outcome.IsOk || source.Done > before ? source.Done - before : outcome.Error;
    }

    protected override void Close() => pair.Dissolve();

    private Result SetLocked(Va argument)
    {
        if (UserMemory.Read<int>(argument).Fails(out int isLocked, out KernelError error))
            return error;
        pair.IsLocked = isLocked != 0;
        return Result.Ok;
    }
}
