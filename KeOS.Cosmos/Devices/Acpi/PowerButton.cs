namespace KeOS.Cosmos.Devices;

/// <summary>
/// ACPI's fixed power button (ACPI 6.5, section 4.8.2.2.1), which is also a hypervisor's "Shut down". It is the only
/// event that the kernel enables.
/// </summary>
internal static class PowerButton
{
    private const ushort Pressed = 1 << 8;

    /// <summary>Has the first press run the action, on a thread of its own.</summary>
    public static Result Listen(Fadt fadt, Action onPress)
    {
        EventBlock[] blocks = fadt.FixedEvents;
        if (!fadt.HasFixedPowerButton || blocks[0].Size < sizeof(ushort))
            return KernelError.NoSuchDevice;

        Power.EnterAcpiMode();
        foreach (EventBlock block in fadt.GeneralEvents)
        {
            for (int offset = 0; offset < block.Size; offset++)
                block.Enable.Write8(offset, 0);
        }

        foreach (EventBlock block in blocks)
        {
            block.Enable.Write16(0, 0);
            block.Status.Write16(0, Pressed);
        }

        // Shutting down waits for disks, which the worker thread must not do.
        bool hasStarted = false;
        var start = new WorkItem(
            () => hasStarted = hasStarted || ThreadBase.StartBackground("power-button", onPress).IsOk);
        Result attached = Machine.Bus.AttachIsaInterrupt(fadt.EventIrq, () => OnInterrupt(blocks, start));
        if (!attached.IsOk)
            return attached;
        foreach (EventBlock block in blocks)
            block.Enable.Write16(0, Pressed);
        return Result.Ok;
    }

    private static void OnInterrupt(EventBlock[] blocks, WorkItem start)
    {
        foreach (EventBlock block in blocks)
        {
            if ((block.Status.Read16(0) & Pressed) == 0)
                continue;
            block.Status.Write16(0, Pressed);
            start.Schedule();
        }
    }
}
