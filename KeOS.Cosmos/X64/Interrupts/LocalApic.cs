namespace KeOS.Cosmos.X64;

/// <summary>
/// Each CPU's interrupt controller and timer (Intel SDM volume 3, chapter 12). Its registers are memory, at one
/// address for all CPUs, or in x2APIC mode model-specific registers. Firmware may lock that mode, so every CPU uses
/// the mode in which the boot CPU was found.
/// </summary>
internal static unsafe class LocalApic
{
    public const ulong MessageAddress = 0xFEE0_0000;

    private const ulong X2Mode = 1 << 10;
    private const ulong HardwareEnable = 1 << 11;
    private const int BroadcastId = 0xFF;
    private const uint SoftwareEnable = 1 << 8;
    private const uint Masked = 1 << 16;
    private const uint DivideBy16 = 3;
    private const uint DeliverNmi = 4 << 8;
    private const uint DeliverInit = 5 << 8;
    private const uint DeliverStartup = 6 << 8;
    private const uint DeliveryPending = 1 << 12;
    private const uint Assert = 1 << 14;
    private const uint ToSelf = 1 << 18;
    private const uint ToAllOthers = 3 << 18;
    private const int MaxPolls = 100_000;

    // Shorter, and the interrupt would be back before its handler had returned.
    private const long ShortestTimer = 20_000;
    private const long LongestTimer = 10 * Clock.NanosecondsPerSecond;

    private static uint* s_registers;
    private static bool s_isX2;
    private static double s_countsPerNanosecond;

    private enum Register
    {
        Id = 0x20,
        EndOfInterrupt = 0xB0,
        Spurious = 0xF0,
        InService = 0x100,
        CommandLow = 0x300,
        CommandHigh = 0x310,
        Timer = 0x320,
        LegacyInput = 0x350,
        TimerInitial = 0x380,
        TimerCurrent = 0x390,
        TimerDivide = 0x3E0,
    }

    public static int Id => (int)(Read(Register.Id) >> (s_isX2 ? 0 : 24));

    public static uint TimerCount => Read(Register.TimerCurrent);

    public static void ChooseMode(Pa address)
    {
        s_isX2 = (Instructions.ReadMsr(Msr.ApicBase) & X2Mode) != 0;
        if (s_isX2)
            Log.Info("cpu: the firmware chose x2APIC mode");
        else
            s_registers = (uint*)KernelSpace.MapDevice(address, Va.PageSize, DeviceMemoryKind.Registers);
    }

    public static bool CanAddress(int apicId) => s_isX2 || apicId < BroadcastId;

    public static void Enable()
    {
        EnterMode();
        Write(Register.Spurious, SoftwareEnable | Vectors.Spurious);
        Write(Register.LegacyInput, Masked);
        Write(Register.TimerDivide, DivideBy16);
        Write(Register.TimerInitial, 0);
        Write(Register.Timer, Vectors.Timer);
        Instructions.WriteCr8(0);
    }

    public static void StartCounting() => Write(Register.TimerInitial, uint.MaxValue);

    public static void FinishCounting(double countsPerNanosecond)
    {
        Write(Register.TimerInitial, 0);
        s_countsPerNanosecond = countsPerNanosecond;
    }

    public static void SetTimer(long nanoseconds) => Write(
        Register.TimerInitial,
        (uint)Math.Min(
            (long)(Math.Clamp(nanoseconds, ShortestTimer, LongestTimer) * s_countsPerNanosecond) + 1, uint.MaxValue));

    public static void EndOfInterrupt() => Write(Register.EndOfInterrupt, 0);

    /// <summary>
    /// An interrupt that found no room on the stack is in service, and its handler never ran. This sends it again. Only
    /// for code that ran with interrupts on, where nothing is in service, unless the collector holds the CPU.
    /// </summary>
    public static bool TryRepeatLostInterrupt(bool isHeld)
    {
        const int VectorsPerRegister = 32, RegisterDistance = 0x10;
        int vector = Vectors.Spurious;
        while (vector >= Vectors.FirstIsa
            && (Read(Register.InService + (vector / VectorsPerRegister * RegisterDistance)) & (1u << vector)) == 0)
            vector--;
        if (vector < Vectors.FirstIsa || (isHeld && vector == Vectors.Hold))
            return false;
        EndOfInterrupt();
        Write(Register.CommandLow, Assert | ToSelf | (uint)vector);
        return true;
    }

    public static void Send(int apicId, int vector) => Command(apicId, (uint)vector);

    public static void SendInit(int apicId) => Command(apicId, DeliverInit);

    public static void SendStartup(int apicId, Pa page) => Command(apicId, DeliverStartup | (uint)page.FrameNumber);

    public static void SendNmiToOthers()
    {
        if (s_isX2 || s_registers is not null)
            Write(Register.CommandLow, Assert | DeliverNmi | ToAllOthers);
    }

    // The only ways between the modes are from off to xAPIC, from there to x2APIC, and from either to off.
    private static void EnterMode()
    {
        ulong found = Instructions.ReadMsr(Msr.ApicBase);
        ulong off = found & ~(HardwareEnable | X2Mode);
        if (found == (off | HardwareEnable | (s_isX2 ? X2Mode : 0)))
            return;
        if ((found & X2Mode) != 0)
            Instructions.WriteMsr(Msr.ApicBase, off);
        Instructions.WriteMsr(Msr.ApicBase, off | HardwareEnable);
        if (s_isX2)
            Instructions.WriteMsr(Msr.ApicBase, off | HardwareEnable | X2Mode);
    }

    private static void Command(int apicId, uint command)
    {
        if (s_isX2)
        {
            // This write, unlike one to memory, may overtake the stores that the other CPU is meant to see.
            Instructions.Fence();
            Instructions.WriteMsr(MsrOf(Register.CommandLow), ((ulong)apicId << 32) | Assert | command);
            return;
        }

        // The command takes two registers, and an interrupt handler may send one of its own.
        using InterruptMask mask = Interrupts.Mask();
        for (int polls = 0; polls < MaxPolls && (Read(Register.CommandLow) & DeliveryPending) != 0; polls++)
            Instructions.Pause();
        Write(Register.CommandHigh, (uint)apicId << 24);
        Write(Register.CommandLow, Assert | command);
    }

    private static Msr MsrOf(Register register) => Msr.FirstX2Apic + ((uint)register >> 4);

    private static uint Read(Register register) => s_isX2
        ? (uint)Instructions.ReadMsr(MsrOf(register))
        : Volatile.Read(ref s_registers[(int)register / sizeof(uint)]);

    private static void Write(Register register, uint value)
    {
        if (s_isX2)
            Instructions.WriteMsr(MsrOf(register), value);
        else
            Volatile.Write(ref s_registers[(int)register / sizeof(uint)], value);
    }
}
