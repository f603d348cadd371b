using System.Runtime;
using KeOS.Cosmos.Library;
using KeOS.Cosmos.Tasks;

namespace KeOS.Cosmos.Runtime;

/// <summary>Connects <c>PosixSignalRegistration</c> to <see cref="LibrarySignals"/>.</summary>
internal static unsafe class SignalPlugs
{
    [RuntimeExport("SystemNative_SetPosixSignalHandler")]
    private static void SetHandler(nint handler) => LibrarySignals.Instance.OnSignal(
        signal => ((delegate*<int, int, int>)handler)((int)signal, LibrarySignals.ToLibrary(signal)) != 0);

    [RuntimeExport("SystemNative_GetPlatformSignalNumber")]
    private static int Number(int signal) => (int)LibrarySignals.FromLibrary(signal);

    [RuntimeExport("SystemNative_EnablePosixSignalHandling")]
    private static int Enable(int signal) =>
        KernelFiles.Finish(LibrarySignals.Instance.SetHandled((Signal)signal, true)) == 0 ? 1 : 0;

    [RuntimeExport("SystemNative_DisablePosixSignalHandling")]
    private static void Disable(int signal) => _ = LibrarySignals.Instance.SetHandled((Signal)signal, false);

    [RuntimeExport("SystemNative_HandleNonCanceledPosixSignal")]
    private static void ActByDefault(int signal) => LibrarySignals.ActByDefault((Signal)signal);
}
