namespace KeOS.Cosmos.X64;

/// <summary>The optional parts of the CPU that the kernel uses when they are there.</summary>
internal static unsafe class CpuFeatures
{
    public const ulong GlobalPages = 1 << 7;

    private const ulong MachineChecks = 1 << 6;
    private const ulong Xsave = 1 << 18;
    private const ulong Smep = 1 << 20;
    private const ulong Smap = 1 << 21;
    private const uint X87SseAndAvx = 7;

    /// <summary>The power-on memory types, but with write-combining in place of write-through.</summary>
    private const ulong PageAttributes = 0x0007_0406_0007_0106;

    private static ulong s_controlBits;

    public static bool HasAvx => (s_controlBits & Xsave) != 0;

    public static bool HasSmap => (s_controlBits & Smap) != 0;

    public static bool HasRandom { get; private set; }

    /// <summary>Works before <see cref="Detect"/>.</summary>
    public static bool HasNoExecute
    {
        get
        {
            uint* registers = stackalloc uint[4];
            Instructions.Cpuid(0x8000_0001, 0, registers);
            return (registers[3] >> 20 & 1) != 0;
        }
    }

    /// <summary>The time stamp counter's rate in hertz as recent Intel CPUs state it, or zero.</summary>
    public static long StatedTimestampRate
    {
        get
        {
            const uint CrystalLeaf = 0x15, FrequencyLeaf = 0x16;
            uint* registers = stackalloc uint[4];
            Instructions.Cpuid(0, 0, registers);
            uint lastLeaf = registers[0];
            Instructions.Cpuid(CrystalLeaf, 0, registers);
            if (lastLeaf >= CrystalLeaf && registers[0] != 0 && registers[1] != 0 && registers[2] != 0)
                return (long)registers[2] * registers[1] / registers[0];
            Instructions.Cpuid(FrequencyLeaf, 0, registers);
            return lastLeaf >= FrequencyLeaf ? (ushort)registers[0] * 1_000_000L : 0;
        }
    }

    public static void Detect()
    {
        uint* registers = stackalloc uint[4];
        Instructions.Cpuid(0, 0, registers);
        uint lastLeaf = registers[0];

        Instructions.Cpuid(1, 0, registers);
        bool hasXsaveAndAvx = (registers[2] >> 26 & 1) != 0 && (registers[2] >> 28 & 1) != 0;
        HasRandom = (registers[2] >> 30 & 1) != 0;
        s_controlBits = GlobalPages | (hasXsaveAndAvx ? Xsave : 0) | ((registers[3] >> 7 & 1) != 0 ? MachineChecks : 0);

        if (lastLeaf >= 7)
        {
            Instructions.Cpuid(7, 0, registers);
            s_controlBits |= ((registers[1] >> 7 & 1) != 0 ? Smep : 0) | ((registers[1] >> 20 & 1) != 0 ? Smap : 0);
        }

        *(bool*)KernelImage.Layout->HasSmap = HasSmap;
    }

    /// <summary>Runs on each CPU.</summary>
    public static void Enable()
    {
        Instructions.WriteMsr(Msr.PageAttributes, PageAttributes);
        Instructions.WriteCr4(Instructions.ReadCr4() | s_controlBits);
        if (HasAvx)
            Instructions.WriteXcr0(X87SseAndAvx);
    }
}
