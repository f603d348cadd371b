namespace KeOS.Cosmos.Core;

/// <summary>The CPUs and interrupt controllers, as the firmware describes them.</summary>
internal sealed class InterruptTopology
{
    public Pa LocalApic { get; set; }

    public List<int> CpuApicIds { get; } = [];

    public List<(Pa Address, int FirstInput)> IoApics { get; } = [];

    /// <summary>
    /// The ISA interrupts that are not wired to the input of their own number, active high on an edge. Of two
    /// entries for one interrupt, the later holds.
    /// </summary>
    public List<(int Irq, int Input, bool IsActiveLow, bool IsLevelTriggered)> IsaOverrides { get; } = [];
}
