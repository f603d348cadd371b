using System.Runtime;
using System.Runtime.CompilerServices;

namespace KeOS.Cosmos.Tests.InKernel.Runtime;

/// <summary>C# cannot promise that a value is in a register and nowhere else, so TestAids.S does it.</summary>
internal static unsafe class RegisterHolder
{
    /// <summary>Moves the handle's target to a register, sets the signal to 1, and spins until it is 2.</summary>
    [MethodImpl(MethodImplOptions.InternalCall), RuntimeImport("*", "hold_in_register")]
    public static extern void Hold(nuint* handle, int* signal, bool inXmm);
}
