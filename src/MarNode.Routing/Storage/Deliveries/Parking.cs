namespace MarNode.Routing.Storage;

/// <summary>
/// Tells a bad object from a bad hour. A PACS whose database is down answers with the same statuses as one that means them, so a
/// refusal counts against an object only if the destination has stored others meanwhile.
/// </summary>
internal static class Parking
{
    public const int MaxTries = 3;

    /// <summary>The results of one batch, with those parked whose objects are to blame.</summary>
    public static List<DeliveryResult> Review(List<DeliveryResult> results)
    {
        var wasOutage = results.Exists(result => result.EndsOutage);
        return results.ConvertAll(
            result => IsToBlame(result, wasOutage) ? result with { Outcome = DeliveryOutcome.Parked } : result);
    }

    private static bool IsToBlame(DeliveryResult result, bool wasOutage)
    {
        var delivery = result.Delivery;

        // After a Retry there may be no other object left whose passing would show that the destination works.
        var isParked = delivery.State == DeliveryState.Parked || delivery.TimesParked > 0;
        var hasHadItsTries = delivery.Failures + 1 >= MaxTries;
        return result.Failure switch
        {
            DeliveryFailure.NotAccepted => true,
            DeliveryFailure.Unreadable => isParked || hasHadItsTries,
            DeliveryFailure.Refused => isParked || (hasHadItsTries && delivery.OthersPassed && !wasOutage),
            _ => false,
        };
    }
}
