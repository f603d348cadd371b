namespace KeOS.Cosmos.Tool.Machines;

internal enum Chipset
{
    /// <summary>The i440FX, with a PIIX IDE controller.</summary>
    Pc,

    /// <summary>The Q35, whose built-in controller is AHCI.</summary>
    Q35,
}
