using KeOS.Cosmos.Files;
using KeOS.Cosmos.Tasks;

namespace KeOS.Cosmos.Tests.InKernel.Processes;

/// <summary>
/// Turns each call of a program that does nothing but <c>syscall</c> into a random one. The choosing happens here,
/// so there is no binary that could do the same to a real Linux by mistake.
/// </summary>
internal sealed class RandomCaller(SyscallTable table, int seed) : ICallTracer
{
    private const int CallsOfAChild = 8;
    private const ulong AddressSpaceLimit = 32 << 20;

    private readonly SyscallEntry[] _entries = [.. table.Entries];
    private readonly ulong _exit = (ulong)table.Entries.First(entry => entry.Name == "exit").Number;
    private readonly RandomArguments _forFirst = new(seed);
    private readonly RandomArguments _forOthers = new(~seed);
    private readonly RawMutex _lock = new();
    private int _childCallsLeft;
    private int _calls;
    private int _successes;

    /// <summary>syscall; jump back to it.</summary>
    public static byte[] Program => TinyElf.Of([0x0F, 0x05, 0xEB, 0xFC], RandomArguments.MemorySize);

    public int Calls => Volatile.Read(ref _calls);

    public int Successes => _successes;

    /// <summary>The latest call, to name in a failure.</summary>
    public UserRegisters Latest { get; private set; }

    public void Entering(UserThread thread)
    {
        ref UserRegisters registers = ref thread.Context.Registers;
        bool isFirst = thread.IsFirst && thread.Process.IsInit && thread.Process.Parent is null;
        if (isFirst)
            _childCallsLeft = CallsOfAChild;
        if (!isFirst && Interlocked.Decrement(ref _childCallsLeft) < 0)
        {
            registers.Rax = _exit;
            return;
        }

        thread.Mm.Limits = thread.Mm.Limits with { AddressSpace = AddressSpaceLimit };
        using RawMutexGuard guard = _lock.Lock();
        RandomArguments random = isFirst ? _forFirst : _forOthers;
        Choose(random, ref registers);
        Latest = registers;
        _calls++;

        // Most calls that would sleep are interrupted from the start, and the test wakes the others.
        if (random.Below(16) != 0)
            thread.Kernel.Interrupt(Interruption.Signal);
    }

    public void Returned(UserThread thread, long result)
    {
        if (new SyscallResult(result).Error == KernelError.None)
            Interlocked.Increment(ref _successes);
    }

    public void Signalled(UserThread thread, in SignalInfo info)
    {
    }

    public void Left(UserThread thread)
    {
    }

    private void Choose(RandomArguments random, ref UserRegisters registers)
    {
        // Calls that end or make a task are slow and undo what the others have built up, so they come more rarely.
        SyscallEntry entry;
        do
            entry = _entries[random.Below(_entries.Length)];
        while (entry.Name is "exit" or "exit_group" or "rt_sigreturn" or "fork" or "vfork" or "thread_create"
            && random.Below(1600 / _entries.Length) != 0);

        Span<ulong> values = stackalloc ulong[6];
        for (int index = 0; index < values.Length; index++)
            values[index] = random.Next(index < entry.Arguments.Length ? entry.Arguments[index] : Arg.Int);
        registers.Rax = random.Below(64) == 0 ? random.Next(Arg.Hex) : (ulong)entry.Number;
        (registers.Rdi, registers.Rsi, registers.Rdx) = (values[0], values[1], values[2]);
        (registers.R10, registers.R8, registers.R9) = (values[3], values[4], values[5]);
    }
}
