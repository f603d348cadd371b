namespace KeOS.Cosmos.X64;

/// <summary>Routes device interrupt lines to the boot CPU (Intel 82093AA data sheet, section 3).</summary>
internal static class IoApics
{
    private const int Select = 0x00;
    private const int Window = 0x10;
    private const uint VersionRegister = 1;
    private const uint FirstRedirection = 0x10;
    private const uint ActiveLow = 1 << 13;
    private const uint LevelTriggered = 1 << 15;
    private const uint Masked = 1 << 16;

    private static InterruptTopology s_topology = null!;
    private static List<(DeviceMemory Registers, int FirstInput, int InputCount)> s_controllers = null!;

    public static void Start(InterruptTopology topology)
    {
        if (Cpu.All[0].ApicId >= byte.MaxValue)
            PanicReport.Refuse("Devices cannot interrupt the boot CPU, whose APIC id is over 254. Switch x2APIC off.");
        s_topology = topology;
        s_controllers = [];
        foreach ((Pa address, int firstInput) in topology.IoApics)
        {
            DeviceMemory registers = Machine.Bus.Map(address, Window + sizeof(uint), DeviceMemoryKind.Registers).Value;
            registers.Write32(Select, VersionRegister);
            int inputCount = (int)(registers.Read32(Window) >> 16 & 0xFF) + 1;
            for (int input = 0; input < inputCount; input++)
                Redirect(registers, input, Masked);
            s_controllers.Add((registers, firstInput, inputCount));
        }
    }

    public static Result RouteIsa(int irq, int vector)
    {
        int input = irq;
        uint mode = 0;
        foreach ((int Irq, int Input, bool IsActiveLow, bool IsLevelTriggered) wiring in s_topology.IsaOverrides)
        {
            if (wiring.Irq == irq)
                (input, mode) =
                    (wiring.Input, (wiring.IsActiveLow ? ActiveLow : 0)
                        | (wiring.IsLevelTriggered ? LevelTriggered : 0));
        }

        foreach ((DeviceMemory registers, int firstInput, int inputCount) in s_controllers)
        {
            if (input < firstInput || input >= firstInput + inputCount)
                continue;
            Redirect(registers, input - firstInput, mode | (uint)vector);
            return Result.Ok;
        }

        return KernelError.NoSuchDevice;
    }

    private static void Redirect(DeviceMemory registers, int input, uint entry)
    {
        registers.Write32(Select, FirstRedirection + (uint)(2 * input) + 1);
        registers.Write32(Window, (uint)Cpu.All[0].ApicId << 24);
        registers.Write32(Select, FirstRedirection + (uint)(2 * input));
        registers.Write32(Window, entry);
    }
}
