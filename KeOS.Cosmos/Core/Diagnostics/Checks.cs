namespace KeOS.Cosmos.Core;

/// <summary>Tells Checked and Debug builds from Release builds, in which the compiler drops the guarded code.</summary>
internal static class Checks
{
#if CHECKED
    public static bool Enabled => true;
#else
    public static bool Enabled => false;
#endif
}
