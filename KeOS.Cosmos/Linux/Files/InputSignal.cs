using KeOS.Cosmos.Core;
using KeOS.Cosmos.Files;
using KeOS.Cosmos.Tasks;

namespace KeOS.Cosmos.Linux;

/// <summary>Sends SIGIO to the owner of a file with <c>O_ASYNC</c>, when there is something to read.</summary>
internal sealed class InputSignal : WaitObserver
{
    private readonly File _file;
    private readonly WorkItem _sending;

    // A process or a group.
    private object? _owner;

    private InputSignal(File file, WaitQueue changed)
        : base(changed) => (_file, _sending) = (file, new WorkItem(Send));

    /// <summary>As <c>F_SETOWN</c> was given it: the id of a process, or minus that of a group.</summary>
    public int OwnerId { get; private set; }

    public static Result SetOwner(Syscall call, File file, int id)
    {
        object? owner = id > 0 ? IdentityCalls.FindProcess(call, id) : call.Namespace.FindGroup(-id);
        if (id != 0 && owner is null)
            return KernelError.NoSuchProcess;
        if (file.InputChanged is not { } changed)
            return KernelError.InvalidArgument;

        var signal = (InputSignal)file.Observe(new InputSignal(file, changed));
        (signal._owner, signal.OwnerId) = (owner, id);
        return Result.Ok;
    }

    public override void OnWake()
    {
        if ((_file.Flags & OpenFlags.SignalDriven) != 0)
            _sending.Schedule();
    }

    private void Send()
    {
        (_owner as Process)?.SendSignal(Signal.InputOutput);
        (_owner as ProcessGroup)?.SendSignal(Signal.InputOutput);
    }
}
