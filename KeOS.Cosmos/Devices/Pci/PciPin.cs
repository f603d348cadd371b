namespace KeOS.Cosmos.Devices;

/// <summary>
/// A function's interrupt pin. Its line is shared, and stays raised until the driver has acknowledged the cause. So the
/// interrupt itself only silences the pin, and a thread runs the handler and then lets the pin speak again.
/// </summary>
internal sealed class PciPin(PciDevice device, PciFunction function, Action handler)
{
    // Only ACPI's byte code knows for certain where a pin leads, so the thread also looks by itself now and then.
    private const int LookMilliseconds = 50;
    private const int MostRunsInARow = 100_000;

    private readonly WaitQueue _raised = new();

    public Result Start()
    {
        if (function.InterruptLine is > 0 and < 16 and int irq
            && Machine.Bus.AttachIsaInterrupt(irq, OnInterrupt).Fails(out KernelError error))
            return error;
        return ThreadBase.StartBackground($"irq {device.Name}", Urgency.Interrupt, Serve);
    }

    private void OnInterrupt()
    {
        if (device.IsReleased || !function.WantsService)
            return;
        function.AllowInterruptPin(false);
        _raised.WakeOne();
    }

    private void Serve()
    {
        for (int runsInARow = 0; !device.IsReleased;)
        {
            int ticket = _raised.Ticket;
            if (!function.WantsService)
            {
                runsInARow = 0;
                function.AllowInterruptPin(true);
                _raised.Wait(ticket, Deadline.AfterMilliseconds(LookMilliseconds));
            }
            else if (++runsInARow <= MostRunsInARow)
            {
                device.Guard(handler, handler);
            }
            else
            {
                Log.Warn($"{device}: its driver is stopped, because {Machine.Runtime.Describe(handler)} "
                    + "never acknowledges the interrupt");
                device.Release();
            }
        }

        // The release may have come just before the pin was last allowed.
        function.AllowInterruptPin(false);
    }
}
