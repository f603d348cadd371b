namespace KeOS.Cosmos.Tool.Building;

internal enum Configuration
{
    /// <summary>Optimised.</summary>
    Release,

    /// <summary>Optimised, with the kernel's self-checks.</summary>
    Checked,

    /// <summary>With the self-checks and no optimisation, so that a debugger sees every line and local.</summary>
    Debug,
}
