namespace KeOS.Cosmos.Devices;

/// <summary>
/// Switches the machine off or restarts it, through ACPI's fixed hardware. Each returns only if that failed.
/// </summary>
internal static class Power
{
    private const ushort SciEnabled = 1;
    private const ushort SleepEnable = 1 << 13;
    private const int SleepTypeShift = 10;
    private const int PatienceMilliseconds = 3000;

    // Where the FADT names no reset register: the chipset's, then the keyboard controller's reset line.
    private const ushort ChipsetResetPort = 0xCF9;
    private const byte ChipsetHardReset = 0x06;
    private const ushort KeyboardCommandPort = 0x64;
    private const byte KeyboardPulseReset = 0xFE;

    private static Fadt s_fadt = null!;

    public static void Initialize(Fadt fadt) => s_fadt = fadt;

    public static Result Off()
    {
        if (s_fadt.Pm1aControlPort == 0
            || AcpiTables.Load(s_fadt.Dsdt) is not { } dsdt
            || FindSoftOff(dsdt.Bytes) is not var (typeA, typeB))
            return KernelError.NotSupported;

        SerialPort.Com1?.Drain();
        EnterAcpiMode();
        Sleep(s_fadt.Pm1aControlPort, typeA);
        if (s_fadt.Pm1bControlPort != 0)
            Sleep(s_fadt.Pm1bControlPort, typeB);
        return GiveUp();
    }

    public static Result Reboot()
    {
        SerialPort.Com1?.Drain();
        if (s_fadt.ResetPort != 0)
            new PortRange(s_fadt.ResetPort, 1).Write8(0, s_fadt.ResetValue);
        new PortRange(ChipsetResetPort, 1).Write8(0, ChipsetHardReset);
        new PortRange(KeyboardCommandPort, 1).Write8(0, KeyboardPulseReset);
        return GiveUp();
    }

    /// <summary>Asks the firmware to hand the fixed hardware over.</summary>
    public static void EnterAcpiMode()
    {
        var control = new PortRange(s_fadt.Pm1aControlPort, 2);
        if ((control.Read16(0) & SciEnabled) != 0 || s_fadt.SmiCommandPort == 0)
            return;
        new PortRange(s_fadt.SmiCommandPort, 1).Write8(0, s_fadt.AcpiEnableCommand);
        Deadline deadline = Deadline.AfterMilliseconds(PatienceMilliseconds);
        while ((control.Read16(0) & SciEnabled) == 0 && !deadline.HasPassed)
            Machine.Processor.Relax();
    }

    /// <summary>
    /// Finds the sleep types of state S5 without an AML interpreter: firmware declares them as a name followed by a
    /// package of small constants (ACPI 6.5, sections 7.4.2 and 20.2).
    /// </summary>
    internal static (int A, int B)? FindSoftOff(ReadOnlySpan<byte> aml)
    {
        const int LongestPackageStart = 9;
        int at = aml.IndexOf("_S5_\x12"u8);
        if (at < 0)
            return null;

        // The package may be the table's very last bytes, and shorter than the longest form.
        ReadOnlySpan<byte> rest = aml[(at + 5)..];
        byte[] package = new byte[LongestPackageStart];
        rest[..Math.Min(rest.Length, package.Length)].CopyTo(package);
        int lengthBytes = 1 + (package[0] >> 6);
        ReadOnlySpan<byte> elements = package.AsSpan(lengthBytes + 1);
        return (TakeConstant(ref elements), TakeConstant(ref elements));
    }

    private static int TakeConstant(ref ReadOnlySpan<byte> aml)
    {
        const byte BytePrefix = 0x0A;
        int size = aml[0] == BytePrefix ? 2 : 1;
        int value = aml[size - 1];
        aml = aml[size..];
        return value & 7;
    }

    private static void Sleep(ushort port, int type)
    {
        var control = new PortRange(port, 2);
        control.Write16(
            0, (ushort)((control.Read16(0) & ~(7 << SleepTypeShift)) | (type << SleepTypeShift) | SleepEnable));
    }

    private static Result GiveUp()
    {
        ThreadBase.SleepUntil(Deadline.AfterMilliseconds(PatienceMilliseconds));
        return KernelError.TimedOut;
    }
}
