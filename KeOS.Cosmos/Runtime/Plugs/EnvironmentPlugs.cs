using System.Runtime;
using System.Text;
using KeOS.Cosmos.X64;

namespace KeOS.Cosmos.Runtime;

/// <summary>Time, randomness, errno and failing fast.</summary>
internal static unsafe class EnvironmentPlugs
{
    private static string? s_lastWords;

    /// <summary>The C library's errno, which a plug sets before it returns -1.</summary>
    public static ref int LastError => ref StackHeader.Current->LastError;

    [RuntimeExport("SystemNative_GetErrNo")]
    private static int GetLastError() => LastError;

    [RuntimeExport("SystemNative_SetErrNo")]
    private static void SetLastError(int error) => LastError = error;

    [RuntimeExport("SystemNative_GetTimestamp")]
    private static long Nanoseconds() => Clock.Nanoseconds;

    [RuntimeExport("SystemNative_GetLowResolutionTimestamp")]
    private static long Milliseconds() => Clock.Nanoseconds / 1_000_000;

    [RuntimeExport("SystemNative_GetSystemTimeAsTicks")]
    private static long UnixTicks() => Clock.UnixNanoseconds / TimeSpan.NanosecondsPerTick;

    /// <summary>Seeds <see cref="Random"/> and string hashing, some of it before threads exist.</summary>
    [RuntimeExport("SystemNative_GetNonCryptographicallySecureRandomBytes")]
    private static void Seed(byte* bytes, int length)
    {
        for (int index = 0; index < length; index++)
            bytes[index] = (byte)(X64Processor.Entropy() >> 56);
    }

    /// <summary>The class library writes here what it has to say before it aborts.</summary>
    [RuntimeExport("SystemNative_LogError")]
    private static void NoteLastWords(byte* text, int length) => s_lastWords += Encoding.UTF8.GetString(text, length);

    /// <summary>No room for a crash record: the panic is the report.</summary>
    [RuntimeExport("RhGetCrashInfoBuffer")]
    private static byte* CrashBuffer(int* size) => (byte*)(*size = 0);

    [RuntimeExport("RhGetRuntimeVersion")]
    private static byte* Version(int* length) => (byte*)(*length = 0);

    [RuntimeExport("RhCreateCrashDumpIfEnabled")]
    private static void Crash(nint record) => Abort();

    [RuntimeExport("RhpFallbackFailFast")]
    private static void FailFast() => Abort();

    [RuntimeExport("SystemNative_Abort")]
    private static void Abort() => Panic.Now(s_lastWords?.TrimEnd() ?? "The class library gave up.");

    /// <summary>Where each routine of Unplugged.S ends.</summary>
    [RuntimeExport("keos_unplugged")]
    private static void Unplugged(sbyte* name) =>
        Panic.Now($"The class library called {new string(name)}, which has no plug in this kernel.");
}
